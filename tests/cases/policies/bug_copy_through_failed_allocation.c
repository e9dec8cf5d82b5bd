// The block is missing, which is the defect, and not that it is unset.
#include <stdlib.h>
#include <string.h>
static char *copy(const char *text, size_t length)
{
    char *block = malloc(length);
    if (!block)
        return block;
    memcpy(block, text, length);
    return block;
}
static int is_blank(const char *text) { return *text ? 0 : 1; }
char *name(const char *text, size_t length, int *blank)
{
    char *own = copy(text, length);
    *blank = is_blank(own); // expect: unchecked-alloc
    return own;
}
