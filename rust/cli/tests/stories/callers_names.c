#include <stdlib.h>
#include <string.h>
struct array { int *items; int count; };
static int first_item(struct array *array) { return array->items[0]; }
int empty(void)
{
    struct array stack = {0};
    return first_item(&stack);
}
static void grow(struct array *array)
{
    int *larger = realloc(array->items, 64);
    if (larger)
        array->items = larger;
}
void bump(struct array *stack)
{
    int *slot = &stack->items[2];
    grow(stack);
    *slot += 1;
}
struct position { int row, column; };
int *cell(struct position position, int *cells)
{
    int *found = NULL;
    if (position.row >= 0)
        found = cells;
    *found = position.column;
    return found;
}
