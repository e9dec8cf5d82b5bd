void *pool_get(unsigned long size) __attribute__((ownership_returns(malloc)));
void pool_adopt(const void *block) __attribute__((ownership_holds(malloc, 1)));
int probe(void)
{
    int *block = pool_get(32);
    if (!block)
        return -1;
    *block = 1;
    pool_adopt(block);
    return *block;
}
