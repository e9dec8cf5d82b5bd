struct clock {
  int ticks, rate;
};
extern volatile struct clock device;
int *current;

int sample(void) {
  current = 0;
  struct clock now = device;
  return now.ticks + *current; // expect: null-deref
}
