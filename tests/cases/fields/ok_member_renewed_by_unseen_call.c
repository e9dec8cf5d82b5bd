// Another function refills the field, and the unseen call may reach that one.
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

void job_refill(struct job *job, char *data) { job->data = data; }

int job_restart(struct job *job)
{
    free(job->data);
    announce(job);
    return job->data[0];
}
