// A small inventory with three defects, for `make demo`.

#include <stdio.h>
#include <stdlib.h>

struct item {
  int id;
  int count;
  struct item *next;
};

static struct item *new_item(int id, int count) {
  struct item *item = calloc(1, sizeof *item);
  if (!item)
    abort();
  item->id = id;
  item->count = count;
  return item;
}

int add(struct item **list, int id, int count) {
  struct item *item = new_item(id, count); // expect: mem-leak
  if (count <= 0)
    return -1;
  item->next = *list;
  *list = item;
  return 0;
}

static void discard(struct item *item) { free(item); }

int remove_first(struct item **list) {
  struct item *first = *list;
  *list = first->next;
  discard(first);
  return first->id; // expect: use-after-free
}

void show(const struct item *item, int verbose) {
  if (item == NULL && !verbose)
    return;
  printf("%d\n", item->count); // expect: null-deref
}
