// Locals and temporaries that are reached after their end.
#include <algorithm>
#include <cstdio>
#include <cstring>

static int first(const int *values) { return values[0]; }

void print_name(const char *name, int number)
{
    if (!name) {
        char made[16];
        std::snprintf(made, sizeof made, "%d", number);
        name = made;
    }
    std::puts(name); // expect: use-after-scope
}

int read_by_callee(int seed)
{
    const int *values;
    {
        int pair[2] = {seed, seed};
        values = pair;
    }
    return first(values); // expect: use-after-scope
}

int larger_of_temporaries(int width)
{
    const int &larger = std::max(width + 1, 80);
    return larger; // expect: use-after-scope
}
