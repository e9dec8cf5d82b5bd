void *resumption[5];
void work(void);

int guarded(int *given) {
  int *volatile value = 0;
  if (__builtin_setjmp(resumption))
    return *value;
  value = given;
  work();
  return 0;
}
