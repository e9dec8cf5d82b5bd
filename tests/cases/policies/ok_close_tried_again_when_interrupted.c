// Some systems leave the descriptor open when `close` is interrupted.
#include <errno.h>
#include <unistd.h>

int close_for_sure(int descriptor)
{
    int status;
    do
        status = close(descriptor);
    while (status < 0 && errno == EINTR);
    return status;
}
