void label(int id, const char *text) __attribute__((nonnull(2)));
void describe(int id)
{
    const char *text = id > 0 ? "positive" : 0;
    label(id, text); // expect: null-arg
}
