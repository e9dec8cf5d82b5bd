// The text of the line lies behind the pointer that getline fills in.
#include <stdio.h>
#include <stdlib.h>

void run_script(FILE *script)
{
    char *line = NULL;
    size_t size = 0;
    while (getline(&line, &size, script) > 0)
        system(line); // expect: command-injection
    free(line);
}
