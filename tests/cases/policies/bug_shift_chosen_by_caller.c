static unsigned bit(int position)
{
    return 1u << position;
}
unsigned low_mask(void) { return bit(8) - 1; }
unsigned full_mask(void) { return bit(32) - 1; } // expect: bad-shift
