#include <lzma.h>

int unpack(const uint8_t *in, size_t size)
{
    uint8_t out[64];
    lzma_stream stream = LZMA_STREAM_INIT;
    if (lzma_stream_decoder(&stream, UINT64_MAX, 0) != LZMA_OK) // expect: mem-leak
        return -1;
    stream.next_in = in;
    stream.avail_in = size;
    stream.next_out = out;
    stream.avail_out = sizeof out;
    if (lzma_code(&stream, LZMA_FINISH) != LZMA_STREAM_END)
        return -1;
    lzma_end(&stream);
    return out[0];
}

// A second start takes over the state of the first.
void restart(void)
{
    lzma_stream stream = LZMA_STREAM_INIT;
    if (lzma_stream_decoder(&stream, UINT64_MAX, 0) == LZMA_OK && lzma_alone_decoder(&stream, UINT64_MAX) == LZMA_OK)
        lzma_code(&stream, LZMA_FINISH);
    lzma_end(&stream);
}
