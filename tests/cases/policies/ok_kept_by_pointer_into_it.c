// The watch keeps the copy through its last component.
#include <stdlib.h>
#include <string.h>
struct watch { const char *file; };
void start(struct watch *watch, const char *name)
{
    char *path = strdup(name);
    char *slash = path ? strrchr(path, '/') : 0;
    if (!slash)
        abort();
    watch->file = slash + 1;
}
