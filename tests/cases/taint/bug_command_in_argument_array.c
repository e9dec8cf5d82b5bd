// The input is the third string of the array.
#include <stdlib.h>
#include <unistd.h>

void run_hook(void)
{
    char *arguments[] = {"sh", "-c", getenv("HOOK"), NULL};
    if (arguments[2])
        execv("/bin/sh", arguments); // expect: command-injection
}
