// Each function calls a hook if one is set, and the C library if not.
#include <stdlib.h>
void *(*allocate_hook)(size_t);
void (*release_hook)(void *);
static void *allocate(size_t size) { return allocate_hook ? allocate_hook(size) : malloc(size); }
static void release(void *block)
{
    if (release_hook)
        release_hook(block);
    else
        free(block);
}
int probe(void)
{
    char *block = allocate(8);
    if (!block)
        return -1;
    release(block);
    return 0;
}
