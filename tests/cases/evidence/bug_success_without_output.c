// A helper returns success without setting its output when a number is out of range; the caller compares it.
#include <stdlib.h>

int parse_long(const char *text, long *number);

static int port_from_text(const char *text, unsigned short *port)
{
    long number;
    int status = parse_long(text, &number);
    if (status == 0 && number == (unsigned short)number)
        *port = (unsigned short)number;
    return status;
}

int is_admin_port(const char *text, unsigned short admin)
{
    unsigned short port;
    if (port_from_text(text, &port) != 0)
        return 0;
    if (port == admin) // expect-medium: uninit-branch
        return 1;
    return 0;
}

int accepts(const char *text) { return is_admin_port(text, 8443); }
