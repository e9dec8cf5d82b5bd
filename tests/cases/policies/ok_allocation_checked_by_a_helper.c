// A helper ends the program if the allocation fails, however many blocks its callers make.
#include <stdlib.h>
struct table { int *columns[12]; };

static void *checked(void *block)
{
    if (!block)
        abort();
    return block;
}

static void *allocate(size_t bytes)
{
    return checked(calloc(1, bytes));
}

static int *make_column(int is_wide, int rows)
{
    if (rows > 1000 || rows % 7 == 3)
        return allocate(is_wide ? 8000 : 4000);
    return allocate(rows * 4);
}

static void fill(struct table *table, int is_wide, int rows)
{
    for (int column = 0; column < 6; column++)
        table->columns[column] = make_column(is_wide, rows + column);
}

void start(struct table *table, int is_wide, int rows)
{
    fill(table, is_wide, rows);
    table->columns[0][0] = table->columns[3][0] = table->columns[5][0] = 1;
}
