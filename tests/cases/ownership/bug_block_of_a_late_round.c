// Only the fourth round allocates, which is beyond those that are followed exactly.
#include <stdlib.h>

const char *next_field(void);
int read_rows(void);

int *read_table(void)
{
    int *table = NULL;
    const char *field;
    for (int column = 0; (field = next_field()); column++) {
        if (column == 3)
            table = calloc(atoi(field), sizeof *table); // expect: mem-leak
    }
    if (read_rows() < 0)
        return NULL;
    return table;
}
