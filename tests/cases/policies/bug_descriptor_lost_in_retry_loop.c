#include <fcntl.h>
#include <unistd.h>
int open_ready(const char *path)
{
    for (int attempt = 0; attempt < 3; attempt++) {
        char byte;
        int fd = open(path, O_RDONLY); // expect: fd-leak
        if (fd < 0)
            return -1;
        if (read(fd, &byte, 1) == 1)
            return fd;
    }
    return -1;
}
