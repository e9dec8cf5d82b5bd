// Correct: the list is allocated only together with a first entry, so a count of zero leaves nothing to free.
#include <stdlib.h>

int next_port(void);

static void list_ports(int **ports, unsigned *count)
{
    *ports = NULL;
    *count = 0;
    for (int port; (port = next_port()) != 0;) {
        if (port < 0)
            continue;
        if (!(*ports = realloc(*ports, (*count + 1) * sizeof **ports)))
            abort();
        (*ports)[(*count)++] = port;
    }
}

int first_port(void)
{
    int *ports;
    unsigned count;
    list_ports(&ports, &count);
    if (count == 0)
        return -1;
    int port = ports[0];
    free(ports);
    return port;
}
