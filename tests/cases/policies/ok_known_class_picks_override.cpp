struct Source { virtual int divisor() const { return 0; } };
struct Halves : Source { int divisor() const override { return 2; } };
static int share(const Source &source, int total) { return total / source.divisor(); }
int half(int total) { return share(Halves(), total); }
