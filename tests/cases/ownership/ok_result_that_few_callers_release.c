/* Correct: one caller that frees a result is too little to go by. */
#include <stdlib.h>

char *cached_label(int disk, int copy);

void drop(int disk)
{
    free(cached_label(disk, 1));
}

int initial(int disk)
{
    char *label = cached_label(disk, 0);
    return label != NULL ? label[0] : 0;
}
