#include <stdlib.h>
#include <string.h>
int checksum(const char *data, size_t size)
{
    char small[64];
    char *copy = size <= sizeof small ? small : malloc(size);
    if (!copy)
        return -1;
    memcpy(copy, data, size);
    int sum = 0;
    for (size_t i = 0; i < size; i++)
        sum += copy[i];
    if (copy != small)
        free(copy);
    return sum;
}
