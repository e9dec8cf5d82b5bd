#include <stdint.h>
#include <stdlib.h>
static uintptr_t box(long value)
{
    long *cell = malloc(sizeof *cell);
    if (!cell)
        abort();
    *cell = value;
    return (uintptr_t)cell | 1;
}
long round_trip(long value)
{
    long *cell = (long *)(box(value) & ~(uintptr_t)1);
    value = *cell;
    free(cell);
    return value;
}
