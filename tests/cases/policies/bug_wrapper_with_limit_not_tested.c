// Over the limit or out of memory, the wrapper returns null.
#include <stdlib.h>
struct heap { long used, limit; };
void *allocate(struct heap *heap, long size)
{
    return heap->used + size > heap->limit ? 0 : malloc(size);
}
int *new_counter(struct heap *heap)
{
    int *counter = allocate(heap, sizeof *counter);
    *counter = 0; // expect: unchecked-alloc
    return counter;
}
