// Whether or not it counts, the wrapper frees the block.
#include <stdlib.h>
struct heap { int is_counting; long count; };
void release(struct heap *heap, void *block)
{
    if (heap->is_counting) {
        heap->count--;
        free(block);
    } else {
        free(block);
    }
}
int take(struct heap *heap, int *block)
{
    release(heap, block);
    return *block; // expect: use-after-free
}
