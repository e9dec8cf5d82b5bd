#include <sys/socket.h>
int listen_at(const struct sockaddr *address, socklen_t size)
{
    int fd = socket(address->sa_family, SOCK_STREAM, 0); // expect: fd-leak
    if (fd == -1 || bind(fd, address, size) == -1)
        return -1;
    listen(fd, 8);
    return fd;
}
