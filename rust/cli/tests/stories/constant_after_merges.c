// The constant is passed in a block where three variables merge, and its step stands there.
static int share(int total, int people) { return total > 9 ? 1 : total / people; }
int pick(int a, int b, int c, int all, int total)
{
    if (all) {
        a = all;
        b = all;
        c = all;
    }
    return share(total, 0) + a + b + c;
}
