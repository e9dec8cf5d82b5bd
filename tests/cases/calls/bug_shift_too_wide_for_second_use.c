// The amount fits the callee's first shift, but not its second.
unsigned long long spread(unsigned long long wide, unsigned narrow, int amount)
{
    wide <<= amount;
    return wide | narrow << amount;
}

unsigned long long spread_far(unsigned long long wide, unsigned narrow)
{
    return spread(wide, narrow, 40); // expect: bad-shift
}
