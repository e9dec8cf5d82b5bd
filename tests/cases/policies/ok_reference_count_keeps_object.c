#include <stdlib.h>
struct object { int references, value; };
static void retain(struct object *object) { object->references++; }
static void release(struct object *object)
{
    if (--object->references == 0)
        free(object);
}
int peek(struct object *object)
{
    retain(object);
    release(object);
    return object->value;
}
