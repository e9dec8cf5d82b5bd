void *arena_allocate(unsigned long size) __attribute__((malloc));
int scratch(void)
{
    int *cell = arena_allocate(sizeof *cell);
    *cell = 4;
    return *cell;
}
