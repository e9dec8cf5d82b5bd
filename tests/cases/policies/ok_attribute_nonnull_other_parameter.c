void label(const char *prefix, const char *text) __attribute__((nonnull(2)));
void describe(void) { label(0, "plain"); }
