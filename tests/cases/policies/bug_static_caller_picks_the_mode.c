static int scale(int mode, int value)
{
    int factor;
    if (mode > 0)
        factor = 10;
    return value * factor; // expect: uninit-operand
}
int tenfold(int value) { return scale(1, value); }
int plain(int value) { return scale(0, value); }
