// The descriptor goes to the caller as a pointer, with one added so that 0 is not null.
#include <fcntl.h>
#include <stdint.h>

void *open_file(const char *path)
{
    int fd = open(path, O_RDONLY);
    return fd < 0 ? 0 : (void *)(intptr_t)(fd + 1);
}
