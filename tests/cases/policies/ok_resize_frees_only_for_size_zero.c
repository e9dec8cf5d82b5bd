// The wrapper frees for a size of zero, which nothing here suggests.
#include <stdlib.h>

struct table { int *slots; unsigned capacity; };

static void *resize(void *block, size_t size)
{
    if (size == 0) {
        free(block);
        return NULL;
    }
    return realloc(block, size);
}

int shrink(struct table *table)
{
    int *smaller = resize(table->slots, table->capacity * sizeof(int));
    if (smaller)
        table->slots = smaller;
    return table->slots[0];
}
