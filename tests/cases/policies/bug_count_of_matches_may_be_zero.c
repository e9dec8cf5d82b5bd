int mean_of_positive(const int *values, int length)
{
    int sum = 0, count = 0;
    for (int i = 0; i < length; i++)
        if (values[i] > 0) {
            sum += values[i];
            count++;
        }
    return sum / count; // expect: div-by-zero
}
