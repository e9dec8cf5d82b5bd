/* The text lies behind a header whose size depends on its length, and is freed by way of that header. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static int header_size(int flags)
{
    switch (flags & 7) {
    case 0: return 2;
    case 1: return 3;
    case 2: return 5;
    default: return 9;
    }
}

static char kind_for(size_t length)
{
    if (length < 1 << 5)
        return 8;
    return length < 1 << 8 ? 0 : length < 1 << 16 ? 1 : length < 1ull << 32 ? 2 : 3;
}

static void *must_alloc(size_t bytes)
{
    void *block = malloc(bytes);
    if (block == NULL)
        abort();
    return block;
}

static int padding(size_t length) { return -length & 3; }

static char *text_make(const char *from, size_t length, int may_fail)
{
    char kind = kind_for(length);
    if (kind == 8 && length == 0)
        kind = 1;
    int header = header_size(kind) + padding(length);
    char *block = may_fail ? malloc(header + length + 1) : must_alloc(header + length + 1);
    if (block == NULL)
        return NULL;
    char *text = block + header;
    switch (kind & 7) {
    case 0: *(uint8_t *)block = length; break;
    case 1: *(uint16_t *)block = length; break;
    case 2: *(uint32_t *)block = length; break;
    default: *(uint64_t *)block = length;
    }
    text[-1] = kind;
    memcpy(text, from, length + 1);
    return text;
}

static void text_free(char *text) { free(text - header_size(text[-1]) - padding(strlen(text))); }

int is_known(const char *name);

int check(const char *name)
{
    char *text = text_make(name, strlen(name), 0); // expect: mem-leak
    if (text[0] == '#' || is_known(text))
        return -1;
    text_free(text);
    return 0;
}
