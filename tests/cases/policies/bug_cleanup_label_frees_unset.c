#include <stdio.h>
#include <stdlib.h>
int load(const char *path)
{
    char *data;
    int status = -1;
    FILE *file = fopen(path, "rb");
    if (!file)
        goto done;
    data = malloc(512);
    if (data && fread(data, 1, 512, file) == 512)
        status = 0;
    fclose(file);
done:
    free(data); // expect: uninit-arg
    return status;
}
