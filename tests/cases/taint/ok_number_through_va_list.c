// Only a number made from the input is among the variadic arguments.
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static int run(const char *format, ...)
{
    char command[256];
    va_list list;
    va_start(list, format);
    vsnprintf(command, sizeof command, format, list);
    va_end(list);
    return system(command);
}

int unpack(void)
{
    const char *archive = getenv("ARCHIVE");
    return archive ? run("tar xf %s.%d", "part", atoi(archive)) : -1;
}
