#include <bzlib.h>
#include <stdlib.h>

struct packer {
    bz_stream stream;
    int level;
};

int packer_works(int level)
{
    struct packer *packer = calloc(1, sizeof *packer);
    if (!packer)
        return 0;
    int status = BZ2_bzCompressInit(&packer->stream, level, 0, 0); // expect: mem-leak
    free(packer);
    return status == BZ_OK;
}

int unpack(char *in, unsigned size)
{
    char out[64];
    bz_stream stream = {.next_in = in, .avail_in = size, .next_out = out, .avail_out = sizeof out};
    if (BZ2_bzDecompressInit(&stream, 0, 0) != BZ_OK)
        return -1;
    int status = BZ2_bzDecompress(&stream);
    BZ2_bzDecompressEnd(&stream);
    return status == BZ_STREAM_END ? out[0] : -1;
}
