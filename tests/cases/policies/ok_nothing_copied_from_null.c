// No bytes are copied while the buffer is still null.
#include <stdlib.h>
#include <string.h>

char *first_chunk(size_t size)
{
    char *old = NULL;
    size_t used = 0;
    char *grown = malloc(used + size);
    if (grown)
        memcpy(grown, old, used);
    return grown;
}
