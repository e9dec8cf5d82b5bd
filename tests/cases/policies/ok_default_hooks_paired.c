#include <stdlib.h>
static struct { void *(*allocate)(size_t); void (*release)(void *); } hooks = {malloc, free};
void set_release(void (*release)(void *)) { hooks.release = release; }
int scratch(int seed)
{
    int *cell = hooks.allocate(sizeof *cell);
    if (!cell)
        return -1;
    *cell = seed * 3;
    int result = *cell;
    hooks.release(cell);
    return result;
}
