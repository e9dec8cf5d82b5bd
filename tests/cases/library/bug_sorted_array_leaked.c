// qsort does not take the array, so it is still the caller's to free.
#include <stdlib.h>
#include <string.h>

int compare_ints(const void *a, const void *b);

int median(const int *values, size_t count)
{
    int *sorted = calloc(count, sizeof *sorted); // expect: mem-leak
    if (!sorted)
        return 0;
    memcpy(sorted, values, count * sizeof *sorted);
    qsort(sorted, count, sizeof *sorted, compare_ints);
    return sorted[count / 2];
}
