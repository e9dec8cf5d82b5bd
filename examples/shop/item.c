#include "item.h"

#include <stdlib.h>
#include <string.h>

struct item *item_new(const char *name, int count) {
    struct item *item = malloc(sizeof *item);
    if (!item)
        return NULL;
    item->name = strdup(name);
    if (!item->name)
        return NULL;
    item->count = count;
    return item;
}

void item_free(struct item *item) {
    free(item->name);
    free(item);
}

int item_take(struct item *item, int wanted) {
    if (wanted > item->count) {
        item_free(item);
        return 0;
    }
    item->count -= wanted;
    return 1;
}
