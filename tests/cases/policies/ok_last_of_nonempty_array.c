// Nothing here suggests that there can be no samples.
struct samples { int count; const int *values; };
int last_doubled(const struct samples *samples)
{
    int last;
    for (int i = 0; i < samples->count; i++)
        last = samples->values[i];
    return last * 2;
}
