#include <stdlib.h>

struct error;
int scan(const char *folder, struct error **error);

char *read_locks(const char *folder, struct error **error)
{
    return scan(folder, error) ? calloc(1, 64) : NULL;
}

char *read_folder(const char *folder)
{
    struct error *error = NULL;
    char *locks = read_locks(folder, &error); // expect-medium: mem-leak
    if (error != NULL)
        return NULL;
    return locks;
}

char *read_root(void) { return read_locks("/", NULL); }
