// flags: -Wno-undefined-bool-conversion
struct Gauge {
    int level;
    int read();
};

int Gauge::read()
{
    int *source = this ? &level : nullptr;
    return *source;
}
