static int scale(int mode, int value)
{
    int factor;
    if (mode > 0)
        factor = 10;
    return value * factor;
}
int tenfold(int value) { return scale(1, value); }
int checked(int mode, int value) { return mode > 3 ? scale(mode, value) : value; }
