// The allocator is one of a table of replaceable functions.
#include <stdlib.h>
struct allocator { void *(*allocate)(size_t); void (*release)(void *); };
static struct allocator hooks = {malloc, free};
void set_hooks(const struct allocator *others) { hooks = *others; }
int probe(int is_quiet)
{
    char *block = hooks.allocate(16); // expect: mem-leak
    if (!block || is_quiet)
        return 0;
    block[0] = 1;
    hooks.release(block);
    return 1;
}
