#include <stdlib.h>
#include <string.h>
#include <zlib.h>

int unpack(unsigned char *in, unsigned size)
{
    unsigned char out[64];
    z_stream stream = {.next_in = in, .avail_in = size, .next_out = out, .avail_out = sizeof out};
    if (inflateInit(&stream) != Z_OK) // expect: mem-leak
        return -1;
    if (inflate(&stream, Z_FINISH) != Z_STREAM_END)
        return -1;
    inflateEnd(&stream);
    return out[0] + (int)stream.total_out;
}

int pack(unsigned char *in, unsigned size)
{
    unsigned char out[64];
    z_stream stream;
    stream.zalloc = Z_NULL;
    stream.zfree = Z_NULL;
    stream.opaque = Z_NULL;
    if (deflateInit(&stream, 6) != Z_OK)
        return -1;
    stream.next_in = in;
    stream.avail_in = size;
    int sum = 0;
    do {
        stream.next_out = out;
        stream.avail_out = sizeof out;
        if (deflate(&stream, Z_FINISH) == Z_STREAM_ERROR) {
            deflateEnd(&stream);
            break;
        }
        sum += out[0] + (int)stream.adler;
    } while (stream.avail_out == 0);
    deflateEnd(&stream);
    return sum;
}

int first_byte(const char *path)
{
    char byte;
    gzFile file = gzopen(path, "rb"); // expect: mem-leak
    if (!file || gzread(file, &byte, 1) != 1)
        return -1;
    gzclose(file);
    return byte;
}

// It tests the buffer itself.
int has_line(gzFile file)
{
    char *line = malloc(80);
    int found = gzgets(file, line, 80) != NULL;
    free(line);
    return found;
}

int can_fork(z_stream *stream)
{
    z_stream copy;
    return deflateCopy(&copy, stream) == Z_OK; // expect: mem-leak
}
