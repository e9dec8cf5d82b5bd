// No caller decides the test, but each arm frees the block.
#include <stdlib.h>
int is_verbose(void);
void record(int);

void discard(int *block)
{
    if (is_verbose()) {
        record(1);
        free(block);
    } else {
        free(block);
    }
}

int reuse(int *block)
{
    discard(block);
    return *block; // expect: use-after-free
}
