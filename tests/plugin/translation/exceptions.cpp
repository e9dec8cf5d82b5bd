struct Guard {
  ~Guard();
};
struct Error {};
int risky();

int cleans_up(bool early) {
  Guard guard;
  if (early)
    return 1;
  return risky();
}

int *single(int *p) {
  Guard guard;
  return p;
}

void catches() {
  try {
    static int once = risky();
  } catch (Error &error) {
    throw;
  } catch (...) {
  }
}

int *array(unsigned long count) { return new int[count]; }
