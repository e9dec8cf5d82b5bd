#include "allocator.h"
int probe(int is_quick)
{
    char *block = current.allocate(16); // expect: mem-leak
    if (!block)
        return -1;
    block[0] = 1;
    if (is_quick)
        return 0;
    current.release(block);
    return 0;
}
