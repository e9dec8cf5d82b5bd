// `fcntl` makes a descriptor only for commands that no caller gives.
#include <fcntl.h>

int lock_with(int descriptor, int command, struct flock *range)
{
    return fcntl(descriptor, command, range) == -1 ? -1 : 0;
}

int lock(int descriptor, struct flock *range)
{
    return lock_with(descriptor, F_SETLKW, range);
}
