int *counter(void) __attribute__((returns_nonnull));
int missing;
int next(void)
{
    int *cell = counter();
    if (!cell)
        missing++;
    return ++*cell;
}
