#include <stdlib.h>
#include <string.h>
static void *(*allocate)(size_t) = malloc;
static void (*release)(void *) = free;
void set_hooks(void *(*new_allocate)(size_t), void (*new_release)(void *))
{
    allocate = new_allocate;
    release = new_release;
}
int starts_with_dash(const char *text)
{
    char *copy = allocate(strlen(text) + 1); // expect: mem-leak
    if (!copy)
        return -1;
    strcpy(copy, text);
    if (copy[0] == '-')
        return 1;
    release(copy);
    return 0;
}
