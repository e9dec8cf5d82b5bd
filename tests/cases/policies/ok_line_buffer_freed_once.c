// Each getline takes over the block of the one before, so one free is enough.
#include <stdio.h>
#include <stdlib.h>

int has_two_lines(FILE *file)
{
    size_t size = 16;
    char *line = malloc(size);
    if (!line)
        return -1;
    int found = getline(&line, &size, file) >= 0 && getline(&line, &size, file) >= 0;
    free(line);
    return found;
}
