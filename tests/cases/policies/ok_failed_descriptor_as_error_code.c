// The descriptor is returned only as the -1 of a failure, however many tests the callers wrap around it.
#include <fcntl.h>
#include <unistd.h>
int step(int number);
static int is_changed(const char *path)
{
    int descriptor = open(path, O_RDONLY);
    if (descriptor < 0)
        return descriptor;
    close(descriptor);
    return step(0);
}
#define TWICE(statement) statement statement
static int reload(const char *path)
{
    int status = is_changed(path);
    TWICE(TWICE(TWICE(TWICE(TWICE(TWICE(if (step(1) > 0) status = step(2);))))))
    return status;
}
void refresh(const char *path) { reload(path); }
