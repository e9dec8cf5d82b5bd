// `regerror` always asks for at least one byte.
#include <regex.h>
#include <stdio.h>
#include <stdlib.h>

void complain(int code, const regex_t *pattern)
{
    size_t bytes = regerror(code, pattern, NULL, 0);
    char *message = malloc(bytes);
    if (!message)
        return;
    regerror(code, pattern, message, bytes);
    puts(message);
    free(message);
}
