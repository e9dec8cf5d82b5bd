int chosen(int *given, int has_one) {
  int *value = 0;
  if (has_one)
    value = __builtin_assume_aligned(given, 16);
  __builtin_assume(!has_one);
  return *value; // expect: null-deref
}
