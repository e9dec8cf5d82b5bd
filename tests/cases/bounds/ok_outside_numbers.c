// Numbers from outside that a test, a mask or their width keeps in range.
#include <stdio.h>
#include <stdlib.h>

static int slots[16], counts[256];

int slot_in_range(FILE *file)
{
    int slot;
    if (fscanf(file, "%d", &slot) != 1 || slot < 0 || slot >= 16)
        return 0;
    return slots[slot];
}

int slot_below_count(FILE *file, unsigned used)
{
    unsigned slot;
    if (fread(&slot, sizeof slot, 1, file) != 1 || slot >= used)
        return 0;
    return slots[slot];
}

int count_bytes(FILE *file)
{
    int byte;
    while ((byte = getc(file)) != EOF)
        counts[byte]++;
    return slots[getc(file) & 15];
}

void *room_in_wide_product(FILE *file)
{
    unsigned count;
    if (fread(&count, sizeof count, 1, file) != 1)
        return NULL;
    return count & 1 ? malloc(count * sizeof(long)) : calloc(count, 12);
}
