// These functions return the buffer that they were given, so the caller owns it under that name.
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

char *working_folder(void)
{
    char *buffer = malloc(PATH_MAX);
    if (!buffer)
        return NULL;
    char *folder = getcwd(buffer, PATH_MAX);
    if (!folder)
        free(buffer);
    return folder;
}

char *absolute_path(const char *path)
{
    char *buffer = malloc(PATH_MAX);
    if (!buffer)
        return NULL;
    char *absolute = realpath(path, buffer);
    if (!absolute)
        free(buffer);
    return absolute;
}

char *next_line(FILE *input)
{
    char *buffer = malloc(80);
    if (!buffer)
        return NULL;
    char *line = fgets(buffer, 80, input);
    if (!line)
        free(buffer);
    return line;
}
