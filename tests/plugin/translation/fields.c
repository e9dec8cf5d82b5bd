// Fields are named through pointers, in arrays and in globals; calls and tests keep the names that were written.

#define NEW(count) hooks.allocate((count) * 4)
#define CHECK(p) if (!(p)) return -1

struct ops {
  void *(*allocate)(unsigned long);
  void (*release)(void *);
};
typedef struct {
  struct ops *ops;
  unsigned flag : 1;
  union {
    long number;
    void *text;
  } value;
  struct {
    int low, high;
  } range;
  char name[8];
  int unused;
} item;

extern struct ops hooks;
struct ops tables[2];

int fill(item *it, int i) {
  it->value.text = NEW(i);
  CHECK(it);
  it->name[i] = it->range.high;
  tables[1].release = tables[i].release;
  it->ops->release(it);
  return 0;
}

unsigned folded(void) {
  int quiet = quiet;
  return 1u << 32;
}
