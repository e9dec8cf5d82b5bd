// A stack that takes `const void *` and no length can only keep the pointer.
#include <string.h>
struct stack;
int stack_push(struct stack *stack, const void *item);

void remember(struct stack *names, const char *name)
{
    char *copy = strdup(name);
    if (copy)
        stack_push(names, copy);
}
