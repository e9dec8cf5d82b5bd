struct two {
  long a, b;
};
struct big {
  long parts[4];
};

struct big shifted(struct two two, const char *text, struct big big, int *out) __attribute__((nonnull(4)));
void *acquire(unsigned size) __attribute__((malloc, returns_nonnull, ownership_returns(pool)));
void release(struct two two, void *block) __attribute__((ownership_takes(pool, 2)));
void remember(void *block) __attribute__((ownership_holds(pool, 1)));
void fatal(void) __attribute__((analyzer_noreturn));
int measure(const struct two *two) __attribute__((pure));
int renamed(void) __asm__("linker_name");
int optional(void) __attribute__((weak));

extern inline __attribute__((gnu_inline)) int elsewhere(void) { return 1; }
extern inline __attribute__((gnu_inline, always_inline)) char *strcpy(char *to, const char *from) {
  return __builtin___strcpy_chk(to, from, __builtin_object_size(to, 1));
}

int target(void) { return 0; }
int other_name(void) __attribute__((alias("target")));

void *const all[] = {shifted, acquire, release, remember, fatal, measure, renamed, optional, elsewhere};
void fortified(char *to) { strcpy(to, ""); }
