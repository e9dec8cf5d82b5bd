/* Nothing says that the library's result is the caller's, except that two other callers free it. */
#include <stdio.h>
#include <stdlib.h>

char *label_of(int disk);

void show(int disk)
{
    char *label = label_of(disk);
    if (label != NULL)
        puts(label);
    free(label);
}

int has_label(int disk)
{
    char *label = label_of(disk);
    int found = label != NULL;
    free(label);
    return found;
}

int initial(int disk)
{
    char *label = label_of(disk); // expect: mem-leak
    return label != NULL ? label[0] : 0;
}
