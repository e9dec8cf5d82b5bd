#include <stdlib.h>
#include <string.h>
static void *xmalloc(size_t size)
{
    void *block = malloc(size);
    if (!block)
        abort();
    return block;
}
char *copy_name(const char *name)
{
    char *copy = xmalloc(32); // expect: mem-leak
    if (strlen(name) >= 32)
        return NULL;
    return strcpy(copy, name);
}
