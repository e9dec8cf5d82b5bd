// The failed realloc loses the old block in grow(). Its callers have nothing to mend.
#include <stdlib.h>

struct stack { int *items; size_t used, room; };

static int grow(struct stack *stack)
{
    stack->items = realloc(stack->items, 2 * stack->room * sizeof *stack->items); // expect: mem-leak
    if (!stack->items)
        return -1;
    stack->room *= 2;
    return 0;
}

int push(struct stack *stack, int item)
{
    if (stack->used == stack->room && grow(stack) < 0)
        return -1;
    stack->items[stack->used++] = item;
    return 0;
}
