void *pool_get(unsigned long size) __attribute__((ownership_returns(malloc)));
void pool_put(void *block) __attribute__((ownership_takes(malloc, 1)));
int probe(int quick)
{
    void *block = pool_get(32); // expect: mem-leak
    if (quick)
        return 0;
    pool_put(block);
    return 1;
}
