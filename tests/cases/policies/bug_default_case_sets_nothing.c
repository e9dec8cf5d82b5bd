#include <stdio.h>
struct header { int version; };
int header_size(const struct header *header)
{
    int size;
    switch (header->version) {
    case 1: size = 16; break;
    case 2: size = 24; break;
    default: puts("unknown version"); break;
    }
    return size + 4; // expect: uninit-operand
}
