// A use in one branch hides no use outside that branch.
void record(int);

void report(const int *count, int is_brief)
{
    if (is_brief)
        record(*count);
    else if (*count > 3)
        record(0);
}

void report_unset(void)
{
    int count;
    report(&count, 0); // expect: uninit-branch
}
