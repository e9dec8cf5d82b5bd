// Strings that fit, or of which nothing says that they do not.
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void consume(const void *data);

char *join(const char *first, const char *second)
{
    char *both = malloc(strlen(first) + strlen(second) + 1);
    if (!both)
        return NULL;
    strcpy(both, first);
    strcat(both, second);
    return both;
}

char *without_last(char *text)
{
    size_t length = strlen(text);
    char *copy = length ? malloc(length) : NULL;
    if (!copy)
        return NULL;
    text[length - 1] = 0;
    return strcpy(copy, text);
}

void read_line(int fd)
{
    char line[128];
    ssize_t length = read(fd, line, sizeof line - 1);
    if (length < 0)
        return;
    line[length] = 0;
    consume(line);
}

void keep_name(const char *name)
{
    char kept[16];
    strcpy(kept, name);
    consume(kept);
}

void compare_nothing(const char *text)
{
    char start[4] = "abc";
    memcpy(start + 4, text, 0);
    consume(start);
}

struct header { int checksum; char kind, name[15], owner[16]; };

int is_same_apart_from_kind(const struct header *first, const struct header *second)
{
    return memcmp(first->name, second->name, sizeof *first - __builtin_offsetof(struct header, name)) == 0;
}

long readlink(const char *path, char *target, size_t size);

int links_to_folder(const char *path)
{
    char target[256];
    long length = readlink(path, target, sizeof target);
    return length >= 0 && target[length - 1] == '/';
}
