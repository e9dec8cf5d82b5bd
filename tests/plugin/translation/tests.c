#define unlikely(test) __builtin_expect(!!(test), 0)
#define IS_EMPTY(list) (!(list))
#define REQUIRE(test)                                                                                                  \
  do {                                                                                                                 \
    if (!(test))                                                                                                       \
      return;                                                                                                          \
  } while (0)

struct node {
  struct node *next;
  int values[4];
};
void touch(void);

void authors(struct node *a, struct node *b, struct node *c) {
  REQUIRE(a != 0);
  if (IS_EMPTY(b))
    touch();
  if (unlikely(c == 0))
    touch();
}

int spellings(struct node *node, int index) {
  while (node && node->next->values[index])
    node = node->next;
  do
    touch();
  while (!node->next);
  switch (node->values[0] +
          index) {
  case 1:
    node->values[index]++;
  }
  return index > 2 ? 4 : 5;
}
