// The error that names the owner is given only once the status has been read.
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
int is_missing(int attempt);
void report(unsigned owner);

static int open_checked(const char *path, struct stat *status, int *error)
{
    int fd = open(path, O_RDONLY), code = 0;
    if (fd < 0) {
        for (int attempt = 0; is_missing(attempt); attempt++)
            code = code * 2 - 1;
        *error = code;
        return -1;
    }
    fstat(fd, status);
    if (status->st_uid == 0)
        return fd;
    close(fd);
    *error = 20;
    return -1;
}

void check(const char *path)
{
    struct stat status;
    int error;
    int fd = open_checked(path, &status, &error);
    if (fd != -1)
        close(fd);
    else if (error == 20)
        report(status.st_uid); // expect-low: uninit-arg
}
