#ifndef ITEM_H
#define ITEM_H

struct item {
    char *name;
    int count;
};

/* Returns null when memory runs out. */
struct item *item_new(const char *name, int count);
void item_free(struct item *item);

/* Returns 0 when there are too few. An item that runs out is freed. */
int item_take(struct item *item, int wanted);

#endif
