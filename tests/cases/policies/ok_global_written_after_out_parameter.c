#include <stddef.h>
static int fallback;
static int *current;
static void detach(int **out)
{
    *out = NULL;
    current = &fallback;
}
int read_default(void)
{
    detach(&current);
    return *current;
}
