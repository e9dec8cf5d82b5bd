#include <stdlib.h>
void churn(int count)
{
    char **rows = malloc(count * sizeof *rows);
    if (!rows)
        return;
    for (int i = 0; i < count; i++)
        rows[i] = malloc(80);
    for (int i = 0; i < count; i++)
        free(rows[i]);
    free(rows);
}
