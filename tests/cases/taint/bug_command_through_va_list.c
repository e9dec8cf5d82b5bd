// The input is a variadic argument of the helper that runs the command.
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
    return archive ? run("tar xf %s", archive) : -1; // expect: command-injection
}
