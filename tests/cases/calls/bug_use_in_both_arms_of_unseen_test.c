// No caller decides the test, but each arm uses the pointer.
struct job { int id, tries; };
int is_verbose(void);
void record(int);

void describe(struct job *job)
{
    if (is_verbose())
        record(job->id);
    else
        record(job->tries);
}

void describe_nothing(void)
{
    describe(0); // expect: null-deref
}
