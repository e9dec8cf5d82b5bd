// Memory is presumed unchanged behind a call that cannot be seen.
#include <stdlib.h>
struct job { int buffered; };
void run(struct job *job);
void perform(struct job *job)
{
    char *buffer = NULL;
    if (job->buffered && !(buffer = malloc(64)))
        return;
    run(job);
    if (job->buffered) {
        buffer[0] = 0;
        free(buffer);
    }
}
