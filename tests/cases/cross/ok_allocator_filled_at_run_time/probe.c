#include "allocator.h"
int probe(int is_quick)
{
    char *block = current.allocate(16);
    if (!block)
        return -1;
    block[0] = 1;
    current.release(block);
    return 0;
}
