// Two calls of `fileno` on one stream agree.
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

FILE *open_log(const char *path)
{
    int fd = open(path, O_WRONLY);
    if (fd < 0)
        return NULL;
    if (fd == fileno(stdout)) {
        close(fd);
        return NULL;
    }
    FILE *log = fdopen(fd, "w");
    if (!log && fd != fileno(stdout))
        close(fd);
    return log;
}
