#include <stdlib.h>
struct job { int buffered; };
void run(struct job *job);
static void reset(struct job *job) { job->buffered = 0; }
void perform(struct job *job)
{
    char *buffer = NULL;
    if (job->buffered)
        buffer = malloc(64); // expect: mem-leak
    run(job);
    reset(job);
    if (job->buffered)
        free(buffer);
}
