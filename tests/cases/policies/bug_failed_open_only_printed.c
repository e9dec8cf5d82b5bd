#include <stdio.h>
int first_byte(const char *path)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        perror(path);
    int byte = fgetc(file); // expect: stream-null
    if (file)
        fclose(file);
    return byte;
}
