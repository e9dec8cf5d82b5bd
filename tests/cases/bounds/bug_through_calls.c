// The size is known in one function, and the access is in another.
#include <stdlib.h>
#include <string.h>

void consume(const void *data);

static void *must_allocate(size_t size)
{
    void *block = malloc(size);
    if (!block)
        abort();
    return block;
}

char *duplicate(const char *text, size_t length)
{
    char *copy = must_allocate(length);
    memcpy(copy, text, length);
    copy[length] = 0; // expect: out-of-bounds
    return copy;
}

static void clear(int *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++)
        numbers[i] = 0;
}

void clear_by_bytes(void)
{
    int numbers[32];
    clear(numbers, sizeof numbers); // expect: out-of-bounds
    consume(numbers);
}

static void set_label(const char *text)
{
    char label[8];
    strcpy(label, text);
    consume(label);
}

void label_both(void)
{
    set_label("short");
    set_label("much too long"); // expect: out-of-bounds
}

static int levels[4];

static void set_level(int channel, int level)
{
    levels[channel] = level;
}

void mute_last(void)
{
    set_level(3, 0);
    set_level(4, 0); // expect: out-of-bounds
}
