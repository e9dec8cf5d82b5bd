// A byte that is not the terminator has another one after it.
#include <stdio.h>

static char comment[1000];

int count_inner_line_ends(void)
{
    int count = 0;
    for (int i = 0; i < 1000 && comment[i]; i++)
        if (comment[i] == '\n' && comment[i + 1]) // known-false: out-of-bounds
            count++;
    return count;
}

void read_comment(FILE *file)
{
    if (!fgets(comment, sizeof comment, file))
        comment[0] = 0;
}
