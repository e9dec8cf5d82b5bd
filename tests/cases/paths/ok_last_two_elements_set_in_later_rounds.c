// The rounds that are not followed one by one set the last two elements.
int larger_of_last_two(const short *samples, int count)
{
    int window[4];
    if (count != 4)
        return 0;
    for (int i = 0; i < count; i++)
        window[i] = samples[i];
    return window[2] > window[3] ? 2 : 3;
}
