#include <stdio.h>
#include <stdlib.h>
static void out_of_memory(size_t size)
{
    fprintf(stderr, "cannot allocate %zu bytes\n", size);
    exit(1);
}
static void *xrealloc(void *block, size_t size)
{
    block = realloc(block, size);
    if (!block)
        out_of_memory(size);
    return block;
}
int *pair(void)
{
    int *cells = xrealloc(NULL, sizeof *cells);
    cells[0] = 1;
    cells = xrealloc(cells, 2 * sizeof *cells);
    cells[1] = 2;
    return cells;
}
