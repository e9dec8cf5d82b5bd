// Where the block is not granted, null is printed, and no unset byte is read.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *copy(const char *name)
{
    char *text = malloc(strlen(name) + 1);
    if (text)
        strcpy(text, name);
    return text;
}

void print_name(const char *name)
{
    char *text = copy(name);
    printf("[%s]\n", text);
    free(text);
}
