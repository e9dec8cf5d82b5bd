#include <stddef.h>
static int fallback;
static int *current;
static void select_source(int **out, int *wanted)
{
    current = &fallback;
    if (wanted)
        *out = wanted;
}
int read_default(void)
{
    current = NULL;
    select_source(&current, NULL);
    return *current;
}
