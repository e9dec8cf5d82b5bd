#include <stdio.h>
struct samples { int count; const int *values; };
int average(const struct samples *samples)
{
    int sum = 0;
    if (samples->count == 0)
        puts("no samples");
    for (int i = 0; i < samples->count; i++)
        sum += samples->values[i];
    return sum / samples->count; // expect: div-by-zero
}
