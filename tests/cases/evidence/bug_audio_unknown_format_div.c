// The sample-size helper answers zero for unknown formats, and the result becomes a divisor.
#include <stdint.h>

enum { FMT_U8 = 1, FMT_S16, FMT_S24, FMT_F32 };

struct wave_info {
    uint16_t format, channels;
    uint32_t rate, data_bytes;
};

static unsigned sample_bytes(unsigned format)
{
    switch (format) {
    case FMT_U8:
        return 1;
    case FMT_S16:
        return 2;
    case FMT_S24:
        return 3;
    case FMT_F32:
        return 4;
    default:
        return 0;
    }
}

int64_t wave_length_ms(const struct wave_info *w)
{
    if (w->channels == 0 || w->rate == 0)
        return -1;
    uint32_t samples = w->data_bytes / sample_bytes(w->format); // expect-medium: div-by-zero
    uint64_t frames = samples / w->channels;
    return (int64_t)(frames * 1000 / w->rate);
}
