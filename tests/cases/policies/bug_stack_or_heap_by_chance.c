// The other arm's test of its allocation has nothing to do with the array.
#include <stdlib.h>
void fill_and_drop(void)
{
    long local[100], *numbers = local;
    if (rand() % 2) {
        for (int i = 0; i < 100; i++)
            local[i] = 5;
    } else if (!(numbers = malloc(sizeof local))) {
        exit(1);
    }
    free(numbers); // expect: free-non-heap
}
