// qsort and poll change an array, and what it held can still be released through it.
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

int compare_names(const void *a, const void *b);

void sort_two(const char *first, const char *second)
{
    char *names[] = {strdup(first), strdup(second)};
    qsort(names, 2, sizeof *names, compare_names);
    free(names[0]);
    free(names[1]);
}

int wait_for_packet(void)
{
    struct pollfd watched = {.fd = socket(AF_INET, SOCK_DGRAM, 0), .events = POLLIN};
    int ready = poll(&watched, 1, 10);
    close(watched.fd);
    return ready;
}
