struct pair {
  long first, second;
};
struct big {
  long parts[4];
};
void keep(void *);

int *only(void) {
  int local;
  return &local;
}

void bare(void) {
  int local;
  keep(&local);
  return;
}

void early(int *p) {
  if (!p)
    return;
  int local;
  keep(&local);
  return;
}

int falls_off(int flag) {
  if (flag)
    return 1;
}

struct pair in_registers(int flag) {
  struct pair pair = {1, 2}, other;
  keep(&other);
  if (flag)
    return other;
  return pair;
}

struct big in_memory(void) {
  struct big big;
  keep(&big);
  return big;
}

int main(void) {}
