struct Source { virtual int divisor() const { return 0; } };
struct Halves : Source { int divisor() const override { return 2; } };
struct Plain : Source {};
static int share(const Source &source, int total)
{
    return total / source.divisor(); // expect: div-by-zero
}
int whole(int total) { return share(Plain(), total); }
