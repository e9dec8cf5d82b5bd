// The uses that hang on what an unseen call returns do not crowd out the one that always happens.
struct job { int id, tries, cost, done; };
int wants(int question);
void record(int);

void finish(struct job *job)
{
    if (wants(1))
        record(job->id);
    if (wants(2))
        record(job->tries);
    if (wants(3))
        record(job->cost);
    if (wants(4))
        record(job->id);
    job->done = 1;
}

void finish_nothing(void)
{
    finish(0); // expect: null-deref
}
