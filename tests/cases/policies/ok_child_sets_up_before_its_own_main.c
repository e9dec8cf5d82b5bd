// The child's main function does not come back, however many tests precede its call.
#include <stdlib.h>
#include <unistd.h>
int silence(void);
void start_log(void);
void split(int is_quiet, int (*child_main)(void))
{
    int ends[2];
    if (pipe(ends) < 0)
        exit(1);
    if (fork() == 0) {
        close(ends[0]);
        if (is_quiet && silence() < 0) {
            close(ends[1]);
            return;
        }
        start_log();
        child_main();
    }
    if (close(ends[0]) < 0)
        exit(1);
    close(ends[1]);
}
