// A procedure that is named as a release takes its one argument, though that is `const`.
#include <string.h>
void string_free(const char *text);

void copy_and_drop(const char *name)
{
    const char *copy = strdup(name);
    string_free(copy);
}
