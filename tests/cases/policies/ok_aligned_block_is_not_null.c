// Rounding the address of a block up does not make it null.
#include <stdint.h>
#include <stdlib.h>

char *aligned_block(size_t bytes)
{
    char *block = malloc(bytes + 48);
    if (!block)
        return NULL;
    char *aligned = (char *)((((uintptr_t)block + 16) & ~(uintptr_t)31) + 16);
    aligned[-1] = aligned - block;
    return aligned;
}

char *cleared_block(size_t bytes)
{
    char *block = aligned_block(bytes);
    if (!block)
        return NULL;
    *block = 0;
    return block;
}
