int chosen(int *given, int has_one) {
  int *value = 0;
  if (has_one)
    value = given;
  __builtin_assume(has_one);
  return *value;
}

int tested_first(int *value, int wanted) {
  int missing = value == 0;
  // The block that the assumption splits feeds a phi.
  return wanted ? (__builtin_assume(value != 0), *value) : missing;
}
