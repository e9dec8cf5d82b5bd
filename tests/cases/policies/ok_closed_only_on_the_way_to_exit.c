// The callee closes the descriptor only in a child that then ends.
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

static void give_up(void)
{
    exit(1);
}

static void start_shell(const char *terminal, int master)
{
    int slave = open(terminal, O_RDWR);
    if (slave < 0) {
        close(master);
        give_up();
    }
    close(slave);
}

long talk(const char *terminal, int master)
{
    start_shell(terminal, master);
    return write(master, "\n", 1);
}
