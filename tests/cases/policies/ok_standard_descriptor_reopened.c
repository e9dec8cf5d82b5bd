// The new descriptor takes the number that was just closed.
#include <fcntl.h>
#include <unistd.h>
void detach(void)
{
    for (int number = 0; number < 3; number++) {
        close(number);
        open("/dev/null", O_RDWR);
    }
}
