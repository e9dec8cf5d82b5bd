#include <stdlib.h>
int failures;
static void count_failure(void) { failures++; }
static void (*const handler)(void) = count_failure;
int *boxed(int value)
{
    int *box = malloc(sizeof *box);
    if (!box)
        handler();
    *box = value; // expect: null-deref
    return box;
}
