// The array is null only where the count is zero.
#include <stdio.h>
#include <stdlib.h>
int is_known(const int *items, unsigned count, int item);
static void read_all(FILE *file, int **items, unsigned *count)
{
    *items = 0;
    *count = 0;
    for (int c; (c = fgetc(file)) != EOF;) {
        if (c < '!' || c > '~' || c % 3 == 1 || c % 5 == 2 || c % 7 == 3 || c % 11 == 4 || is_known(*items, *count, c))
            continue;
        if (!(*items = realloc(*items, (*count + 1) * sizeof **items)))
            abort();
        (*items)[(*count)++] = c;
    }
}
int first(FILE *file)
{
    int *items;
    unsigned count;
    read_all(file, &items, &count);
    int item = count == 0 ? -1 : items[0];
    free(items);
    return item;
}
