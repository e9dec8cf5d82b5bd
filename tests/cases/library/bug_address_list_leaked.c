// The list from getaddrinfo is lost when no socket can be made.
#include <netdb.h>
#include <stddef.h>
#include <sys/socket.h>

int socket_for(const char *host)
{
    struct addrinfo *list;
    if (getaddrinfo(host, "80", NULL, &list) != 0) // expect: mem-leak
        return -1;
    int fd = socket(list->ai_family, SOCK_STREAM, 0);
    if (fd < 0)
        return -1;
    freeaddrinfo(list);
    return fd;
}
