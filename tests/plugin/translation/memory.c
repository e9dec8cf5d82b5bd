// flags: -fblocks
void *memcpy(void *, const void *, __SIZE_TYPE__);

struct flags {
  unsigned ready : 1, count : 7;
};
struct point {
  int x, y;
};
struct point origin(void);

static int read_only = 7;
static int counter;
static short table[3] = {1, 2, 3};
struct {
  int *target;
  const char *name;
  long address;
} const entry = {&counter + 1, "entry", (long)&counter};

void copies(struct point *to, struct point *from, struct flags *flags, int index) {
  *to = *from;
  memcpy(to, from, 4);
  __builtin_memset(to, index, 8);
  struct point zero = {0}, made = origin();
  flags->count = table[index] + read_only;
}

int release(int *count, int expected) {
  __atomic_compare_exchange_n(count, &expected, 5, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
  return __sync_fetch_and_sub(count, 1) + __atomic_load_n(count, __ATOMIC_ACQUIRE);
}

int builtins(int a, int b, char *buffer) {
  int sum;
  if (__builtin_add_overflow(a, b, &sum))
    __builtin_trap();
  return __builtin_elementwise_min(sum, b) + __builtin_constant_p(a) + __builtin_object_size(buffer, 0);
}

void capture(void) {
  int value;
  ^{
    counter = value;
  }();
}
