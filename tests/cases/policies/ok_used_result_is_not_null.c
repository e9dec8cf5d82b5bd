// The name has been written to, so it is null only where there is no stream.
#include <stdio.h>
#include <string.h>
char *new_name(void);
static char *make_temporary(FILE **stream)
{
    char *name = new_name();
    strcat(name, ".tmp");
    *stream = fopen(name, "w");
    return *stream ? name : NULL;
}
void touch(void)
{
    FILE *stream;
    if (make_temporary(&stream))
        fclose(stream);
}
