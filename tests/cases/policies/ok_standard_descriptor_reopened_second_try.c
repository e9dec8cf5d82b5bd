// If the first attempt fails, the second takes the number that was just closed.
#include <fcntl.h>
#include <unistd.h>

void read_from_terminal(int fallback)
{
    close(0);
    if (open("/dev/tty", O_RDONLY) < 0)
        dup(fallback);
}
