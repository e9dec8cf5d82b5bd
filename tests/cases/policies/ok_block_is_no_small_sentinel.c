// No block lies at address 1.
#include <stdlib.h>
#define INHERITED ((char *)1)
int apply(const char *locale, int index);

static char *save(int is_inherited)
{
    return is_inherited ? INHERITED : calloc(1, 16);
}

void with_locale(int is_inherited)
{
    char *saved = save(is_inherited);
    if (saved != INHERITED)
        free(saved);
}
