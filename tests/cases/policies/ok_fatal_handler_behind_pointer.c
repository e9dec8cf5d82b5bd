#include <stdlib.h>
static void default_handler(size_t size) { abort(); }
static void (*handler)(size_t) = default_handler;
void set_handler(void (*replacement)(size_t)) { handler = replacement; }
static void *allocate(size_t size)
{
    void *block = malloc(size);
    if (!block)
        handler(size);
    return block;
}
int *boxed(int value)
{
    int *box = allocate(sizeof *box);
    *box = value;
    return box;
}
