#include <stdlib.h>
int **matrix_new(int size)
{
    int **rows = malloc(size * sizeof *rows);
    if (!rows)
        return NULL;
    for (int i = 0; i < size; i++) {
        rows[i] = calloc(size, sizeof **rows);
        if (!rows[i]) {
            while (i-- > 0)
                free(rows[i]);
            free(rows);
            return NULL;
        }
    }
    return rows;
}
