// signalfd and dup2 return a descriptor that they were given.
#include <fcntl.h>
#include <sys/signalfd.h>
#include <unistd.h>

int watch_signals(const sigset_t *early, const sigset_t *late)
{
    int fd = signalfd(-1, early, 0);
    if (fd < 0)
        return -1;
    int changed = signalfd(fd, late, 0);
    if (changed == -1)
        close(fd);
    return changed;
}

int replace_spare(int source)
{
    int spare = open("/dev/null", O_RDONLY);
    if (spare < 0)
        return -1;
    int copy = dup2(source, spare);
    if (copy < 0)
        close(spare);
    return copy;
}
