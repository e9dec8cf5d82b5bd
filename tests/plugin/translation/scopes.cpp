// Locals and temporaries end with their block or their full expression; declarations keep their attributes.

struct __attribute__((capability("mutex"))) Mutex {
  int state;
  __attribute__((try_acquire_capability(true))) bool attempt();
};
template <class T> struct Box {
  Mutex lock;
  Box(Box &&other);
  T &get() __attribute__((requires_capability(lock)));
};
const int *view(const int &number [[clang::lifetimebound]]);
__attribute__((format(printf, 1, 2))) void say(const char *format, ...);

int block(int count) {
  const int *last = nullptr;
  for (int i = 0; i < count; i++) {
    int inner = i;
    last = view(inner);
    if (*last)
      break;
  }
  return *last;
}

int temporary(Box<long> &box) {
  const int *gone = view(1);
  const int &extended = 2;
  say("%d", *gone, box.lock.attempt(), Box<long>(static_cast<Box<long> &&>(box)).get());
  return extended;
}
