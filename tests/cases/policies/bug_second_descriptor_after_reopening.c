// Only one descriptor can take the number that was closed.
#include <fcntl.h>
#include <unistd.h>

void read_from_terminal(void)
{
    close(0);
    if (open("/dev/tty", O_RDONLY) == 0)
        open("/var/log/terminal", O_WRONLY); // expect: fd-leak
}
