#include <stdio.h>
void fatal(const char *message);
int first_byte(const char *path)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        fatal("cannot open");
    int byte = fgetc(file);
    fclose(file);
    return byte;
}
