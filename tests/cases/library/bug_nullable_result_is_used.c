// A declaration says that the result may be null, and only one of two callers tests it.
const char *_Nullable lookup(const char *key);

char careless(const char *key)
{
    return lookup(key)[0]; // expect-low: null-deref
}

char careful(const char *key)
{
    const char *value = lookup(key);
    return value ? value[0] : 0;
}
