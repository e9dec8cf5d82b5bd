// The child's main function does not come back.
#include <unistd.h>
void split(int channel, int (*child_main)(void))
{
    if (fork() == 0) {
        close(channel);
        child_main();
    }
    close(channel);
}
