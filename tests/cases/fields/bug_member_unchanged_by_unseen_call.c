// Only its maker writes the field, so it still holds the freed block after the unseen call.
#include <stdlib.h>

struct job { char *data; int id; };
void announce(void *subject);

struct job *job_new(char *data)
{
    struct job *job = malloc(sizeof *job);
    if (job) {
        job->data = data;
        job->id = 0;
    }
    return job;
}

int job_end(struct job *job)
{
    free(job->data);
    announce(job);
    return job->data[0]; // expect: use-after-free
}
