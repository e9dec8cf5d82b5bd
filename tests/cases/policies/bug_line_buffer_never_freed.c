// getline leaves a block that the caller must free.
#include <stdio.h>

int count_lines(FILE *file)
{
    char *line = NULL;
    size_t size = 0;
    int count = 0;
    while (getline(&line, &size, file) >= 0) // expect: mem-leak
        count++;
    return count;
}
