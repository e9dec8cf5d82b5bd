// The callee frees one parameter and then reads the other, and the caller passes one block for both.
#include <stdlib.h>

static int replace(int *old, const int *new)
{
    free(old);
    return *new;
}

int refresh(int *value)
{
    return replace(value, value); // expect: use-after-free
}
