// The number of bits left goes up and down, so the loop does end.
#include <stdlib.h>
struct reader { int bits_left; int byte; };
int next_byte(void);
void put(int bit);
static int next_bit(struct reader *reader)
{
    if (reader->bits_left > 0)
        return reader->byte >> --reader->bits_left & 1;
    reader->bits_left = 7;
    return (reader->byte = next_byte()) < 0 ? -1 : 0;
}
int copy_bits(void)
{
    struct reader *reader = calloc(1, sizeof *reader); // expect: mem-leak
    int count = 0;
    if (!reader)
        abort();
    while (next_bit(reader) >= 0)
        count++;
    if (count < 8)
        abort();
    return count;
}
