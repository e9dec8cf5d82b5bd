// The descriptor is opened to take the place of a closed standard input.
#include <fcntl.h>

void make_sure_of_input(void)
{
    if (fcntl(0, F_GETFD) < 0)
        open("/dev/null", O_RDONLY);
}
