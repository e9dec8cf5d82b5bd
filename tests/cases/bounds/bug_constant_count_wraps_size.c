// flags: -m32
// The product wraps to 4, and the loop's last offset wraps too.
void *malloc(__SIZE_TYPE__ size);
void free(void *block);
_Noreturn void abort(void);

static void clear_table(int count)
{
    int *table = malloc(count * sizeof(int));
    if (!table)
        abort();
    for (int i = 0; i < count; i++)
        table[i] = 0;
    free(table);
}

void clear_huge_table(void)
{
    clear_table(0x40000001); // expect: out-of-bounds
}
