void keep(int *);

int promoted(int flag) {
  int unset, copy;
  if (flag)
    unset = 1;
  copy = unset;
  return copy;
}

int shadowed(int x) {
  int x1 = x;
  {
    int x = 2;
    keep(&x);
  }
  volatile int retval = x1;
  return retval;
}

int scopes(int limit) {
  int sum = 0;
  for (int i = 0; i < limit; i++) {
    int square = i * i;
    if (square == 9)
      continue;
    if (square > 50)
      break;
    sum += square;
  }
  return sum;
}

void sized(int length) {
  int array[length];
  keep(array);
  keep(__builtin_alloca(length));
}

int unreachable(void) {
  return 1;
never:
  return 2;
}
