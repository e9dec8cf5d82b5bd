// The uses that this caller turns off do not crowd out the one that always happens.
struct job { int id, tries, cost, done; };
void record(int);

void finish(struct job *job, int with_id, int with_tries, int with_cost)
{
    if (with_id)
        record(job->id);
    if (with_tries)
        record(job->tries);
    if (with_cost)
        record(job->cost);
    job->done = 1;
}

void finish_nothing(void)
{
    finish(0, 0, 0, 0); // expect: null-deref
}
