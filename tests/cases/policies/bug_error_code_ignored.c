#include <stdlib.h>
static int parse_port(const char *text, int *port)
{
    char *end;
    long number = strtol(text, &end, 10);
    if (*end != '\0' || number > 65535)
        return -1;
    *port = number;
    return 0;
}
int is_privileged(const char *text)
{
    int port;
    if (parse_port(text, &port) < 0)
        text = "unknown";
    if (port < 1024) // expect: uninit-branch
        return 1;
    return 0;
}
