// Tests that bound a value, but say nothing of how near the end of this object it gets.
#include <stdlib.h>
#include <string.h>

void consume(const void *data);
size_t print_prefix(char *text, size_t size);

static size_t must_print_prefix(char *text, size_t size)
{
    size_t length = print_prefix(text, size);
    if (length >= size)
        abort();
    return length;
}

void report_position(char x, char y)
{
    char message[40];
    size_t length = must_print_prefix(message, sizeof message);
    message[length++] = x;
    message[length++] = y;
    consume(message);
}

struct glyph {
    char bytes[21];
    unsigned char size;
};

void append(char word[64], const struct glyph *glyph)
{
    if (glyph->size < 64)
        memcpy(word, glyph->bytes, glyph->size);
}

void keep_visible(const int widths[4])
{
    int visible[3], count = 0;
    for (int i = 0; i < 4; i++)
        if (widths[i] > 0)
            visible[count++] = widths[i];
    consume(visible);
}

long *previous_in_ring(size_t size)
{
    long *ring = calloc(size, sizeof *ring);
    size_t index = size - 1;
    if (!ring || index == 0)
        return ring;
    if (index >= size)
        index -= size;
    ring[index] = 1;
    return ring;
}
