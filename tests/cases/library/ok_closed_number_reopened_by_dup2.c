// dup2 gives the closed number a new file.
#include <unistd.h>
void redirect(int from, int to)
{
    close(to);
    if (dup2(from, to) >= 0 && write(to, "\n", 1) < 0)
        close(to);
}
