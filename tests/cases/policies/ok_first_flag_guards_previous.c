int rises(const int *values, int count)
{
    int first = 1, previous, total = 0;
    for (int i = 0; i < count; i++) {
        if (!first && values[i] > previous)
            total++;
        previous = values[i];
        first = 0;
    }
    return total;
}
