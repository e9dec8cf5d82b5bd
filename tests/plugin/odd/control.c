// Control flow that is not structured.
#include <setjmp.h>

jmp_buf buffer;
int step(int);

int irreducible(int n) {
  int sum = 0;
  if (n & 1)
    goto inside;
  while (n > 0) {
    sum += step(n);
  inside:
    n -= step(sum);
  }
  return sum;
}

int computed(const unsigned char *code) {
  static void *const labels[] = {&&add, &&stop};
  static const int distance = &&stop - &&add;
  int total = distance;
  goto *labels[*code++];
add:
  total++;
  goto *labels[*code++];
stop:
  return total;
}

int jumps_back(void) {
  volatile int tries = 0;
  if (setjmp(buffer) < 3)
    longjmp(buffer, ++tries);
  return tries;
}

int assembly(int x) {
  int y;
  __asm__ volatile("" : "=r"(y) : "r"(x) : "memory");
  __asm__ goto("" : "=r"(x) : "r"(y) : : out);
  return x;
out:
  return y;
}

void duff(char *to, const char *from, int count) {
  int n = (count + 1) / 2;
  switch (count % 2) {
  case 0:
    do {
      *to++ = *from++;
    case 1:
      *to++ = *from++;
    } while (--n > 0);
  case 100 ... 1000:;
  }
}

static void drop(int *p) { step(*p); }

void endless(int n) {
  for (;;) {
    int scoped __attribute__((cleanup(drop))) = n;
    if (step(n))
      break;
  }
#pragma clang loop unroll_count(2) vectorize(assume_safety) distribute(disable)
  for (int i = 0; i < n; i++)
    step(i);
  for (;;) {
  }
}

__attribute__((nodebug)) int hidden(int n) { return n ?: step(n); }

#line 7 "generated.y"
int moved(int n) { return step(n); }
