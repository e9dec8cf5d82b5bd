#include <stdint.h>

void publish(uintptr_t handle);
uintptr_t other_handle(void);

static int *tagged;
int through_a_constant_expression(void) {
  publish((uintptr_t)&tagged + 1);
  return *tagged;
}

static int *chosen;
int through_a_choice(int is_own) {
  publish(is_own ? (uintptr_t)&chosen : other_handle());
  return *chosen;
}

static int *preserved __attribute__((loader_uninitialized));
int by_the_loader(void) { return *preserved; }

struct clock {
  int ticks, rate;
};
static volatile struct clock device;
int by_a_device(void) {
  struct clock now = device;
  return now.ticks / now.rate;
}
