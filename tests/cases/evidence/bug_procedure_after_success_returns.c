/* An unseen procedure that is called where the allocation has worked is no fatal handler. */
#include <string.h>

void show(const char *text);

void announce(const char *name)
{
    char *copy = strdup(name); // expect: mem-leak
    if (copy)
        show(copy);
}
