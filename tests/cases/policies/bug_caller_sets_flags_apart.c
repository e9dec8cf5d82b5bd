#include <unistd.h>
static void finish(int fd, int failed, int keep_open)
{
    if (failed)
        close(fd);
    if (!keep_open)
        close(fd); // expect: fd-double-close
}
void succeed(int fd) { finish(fd, 0, 0); }
void fail(int fd) { finish(fd, 1, 0); }
