#ifndef ITEM_H
#define ITEM_H

struct item {
    char *name;
    int count;
};

/* Returns null when memory runs out. */
struct item *item_new(const char *name, int count);
void item_free(struct item *item);

/* When there are too few, frees the item and returns 0. */
int item_take(struct item *item, int wanted);

#endif
