// asprintf makes a new string of its arguments.
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>

int open_page(void)
{
    const char *page = getenv("PAGE");
    char *command;
    if (!page || asprintf(&command, "man %s", page) < 0)
        return -1;
    int status = system(command); // expect: command-injection
    free(command);
    return status;
}
