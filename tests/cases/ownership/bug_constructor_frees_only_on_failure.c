// The constructor frees its block at many places, but only where it fails. Its caller loses what it gets.
#include <stdlib.h>

int probe(int key);

#define ANY(n) (probe(n) && probe(n + 1) || probe(n + 2) && probe(n + 3) || probe(n + 4) && probe(n + 5))
#define STEP(n) if (ANY(n) && ANY(n + 6) && ANY(n + 12)) { free(block); return -1; }

static int make(int **out)
{
    int *block = calloc(1, sizeof *block);
    if (!block)
        return -1;
    STEP(0) STEP(20) STEP(40) STEP(60) STEP(80) STEP(100)
    *out = block;
    return 0;
}

int first_value(void)
{
    int *block;
    if (make(&block) < 0) // expect: mem-leak
        return -1;
    return *block;
}
