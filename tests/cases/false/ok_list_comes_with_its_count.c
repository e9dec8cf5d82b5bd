/* Correct: there is a list only where the count is not 0, but the summary of split() does not tell the count. */
#include <stdlib.h>

int is_wanted(int item);
void show(const int *items, int count);

static void split(int last, int **items, int *count)
{
    int found = 0;
    for (int item = 0; item < last; item++)
        found += is_wanted(item) != 0;
    *items = NULL;
    *count = found;
    if (found > 0 && (*items = calloc(found, sizeof **items)) != NULL) {
        *count = 0;
        for (int item = 0; item < last; item++)
            if (is_wanted(item))
                (*items)[(*count)++] = item;
    }
}

void show_wanted(int last)
{
    int *items, count;
    split(last, &items, &count); // expect-medium: mem-leak
    if (count == 0)
        return;
    show(items, count);
    free(items);
}
