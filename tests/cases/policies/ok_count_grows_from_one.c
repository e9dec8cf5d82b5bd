// However many more items the loop adds, the list is not empty.
#include <stdlib.h>
struct list { long count; };
static struct list *collect(int more)
{
    struct list *list = malloc(sizeof *list);
    if (!list)
        abort();
    list->count = 1;
    for (int i = 0; i < more; i++)
        list->count++;
    return list;
}
void visit(int more)
{
    struct list *list = collect(more);
    if (list->count != 0)
        free(list);
}
