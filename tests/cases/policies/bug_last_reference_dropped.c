#include <stdlib.h>
struct object { int references, value; };
static void release(struct object *object)
{
    if (--object->references == 0)
        free(object);
}
int peek(void)
{
    struct object *object = calloc(1, sizeof *object);
    if (!object)
        return -1;
    object->references = 1;
    release(object);
    return object->value; // expect: use-after-free
}
