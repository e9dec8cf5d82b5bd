// Values that are not plain integers or pointers. It needs no library, so any target takes it.
#include <stdarg.h>

typedef int Vector __attribute__((vector_size(16)));
typedef float Floats __attribute__((ext_vector_type(3)));
struct Packed {
  char tag;
  long long wide : 40;
  int tail[];
} __attribute__((packed));
union Mixed {
  double real;
  short parts[3];
  void *pointer;
};

const Vector ones = {1, 1, 1, 1};
long double precise = 1.5L;
union Mixed mixed[2] = {{.parts = {1, 2}}, {.pointer = &precise}};
_BitInt(100) wide = -3;
_Thread_local int per_thread = 4;
int *const absolute = (int *)16 + 1;
struct {
} nothing;

int variadic(int count, ...) {
  va_list list, copy;
  va_start(list, count);
  va_copy(copy, list);
  int sum = va_arg(list, int) + (int)va_arg(copy, union Mixed).real;
  va_end(copy);
  va_end(list);
  return sum + per_thread;
}

Vector vectors(Vector a, Floats f, int i) {
  Vector b;
  b[i] = (int)f.y;
  return __builtin_shufflevector(a + ones, b << 1, 0, 5, 2, 7) & (a < b);
}

_BitInt(100) integers(_BitInt(100) a, unsigned _BitInt(3) b, struct Packed *packed) {
  switch (a) {
  case -1:
    packed->wide = b;
  }
#ifdef __SIZEOF_INT128__
  __int128 product;
  a += __builtin_mul_overflow((__int128)a, (__int128)1 << 70, &product);
#endif
  return a * wide / b;
}

_Complex double complex_numbers(_Complex double z, _Bool flip) { return flip ? z * z : -z; }

int atomics(_Atomic int *count, _Atomic float *real, int expected) {
  *real += 1;
  *count *= 3;
  __atomic_thread_fence(__ATOMIC_SEQ_CST);
  __c11_atomic_fetch_max(count, 2, __ATOMIC_RELAXED);
  return __c11_atomic_compare_exchange_weak(count, &expected, 1, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
}

int arrays(int rows, int columns, int given[rows][columns]) {
  int grid[rows][columns];
  grid[0][0] = given[1][1];
  return ({ sizeof grid + grid[0][0] + ((int[]){1, 2})[rows]; });
}
