#include <stdlib.h>
#include <sys/queue.h>
struct item { LIST_ENTRY(item) link; };
LIST_HEAD(items, item);
void clear(struct items *items)
{
    while (!LIST_EMPTY(items)) {
        struct item *item = LIST_FIRST(items);
        LIST_REMOVE(item, link);
        free(item);
    }
}
