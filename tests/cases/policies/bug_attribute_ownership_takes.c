void *pool_get(unsigned long size) __attribute__((ownership_returns(malloc)));
void pool_put(void *block) __attribute__((ownership_takes(malloc, 1)));
int probe(void)
{
    int *block = pool_get(32);
    if (!block)
        return -1;
    *block = 1;
    pool_put(block);
    return *block; // expect: use-after-free
}
