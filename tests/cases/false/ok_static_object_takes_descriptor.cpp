#include <fcntl.h>

struct Journal {
    int fd;
    explicit Journal(int fd) : fd(fd) {}
};

Journal &journal(int fd)
{
    static Journal only(fd);
    return only;
}

void start(const char *path) { journal(open(path, O_WRONLY)); }
int descriptor() { return journal(-1).fd; }
