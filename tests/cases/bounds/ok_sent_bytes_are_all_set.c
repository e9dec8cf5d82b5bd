// Each buffer is sent only as far as it has been set, or is only copied.
#include <string.h>
#include <unistd.h>

void pad(char *text, size_t width);

int with_terminator(int peer)
{
    char greeting[32];
    strcpy(greeting, "hello");
    return write(peer, greeting, 6) < 0;
}

int cleared_before(int peer, const char *name)
{
    char label[32] = {0};
    if (strlen(name) >= sizeof label)
        return -1;
    strcpy(label, name);
    return write(peer, label, sizeof label) < 0;
}

int padded_afterwards(int peer)
{
    char label[32];
    strcpy(label, "note");
    pad(label, sizeof label);
    return write(peer, label, sizeof label) < 0;
}

int as_long_as_it_is(int peer, const char *name)
{
    char label[32];
    if (strlen(name) >= sizeof label)
        return -1;
    strcpy(label, name);
    return write(peer, label, strlen(label) + 1) < 0;
}

int tested_to_be_long_enough(int peer, const char *name)
{
    char label[32];
    size_t length = strlen(name);
    if (length < 11 || length >= sizeof label)
        return -1;
    strcpy(label, name);
    return write(peer, label, 11) < 0;
}

void only_copied(char *to)
{
    char label[32];
    strcpy(label, "note");
    memcpy(to, label, sizeof label);
}
