// The address of the local travels in a table that is copied before the parser gets it.
#include <string.h>
struct option { const char *name; void *place; };
void parse(struct option *options, char **arguments);
int run(char **arguments, struct option *all, unsigned long bytes)
{
    int (*command)(void) = 0;
    struct option own[] = {{"command", &command}};
    memcpy(all, own, bytes);
    parse(all, arguments);
    return command();
}
