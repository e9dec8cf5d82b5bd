#include <stdlib.h>
#include <string.h>
struct stream { char *host, *port; };
static void *take(size_t size) { return calloc(1, size); }
static char *copy(const char *text) { return strdup(text); }
static void drop(void *block) { free(block); }
#define REQUIRE(value) if (!(value)) return NULL
struct stream *stream_new(const char *host)
{
    struct stream *stream = take(sizeof *stream);
    REQUIRE(stream);
    stream->host = copy(host);
    REQUIRE(stream->host);
    return stream;
}
void probe(const char *host)
{
    struct stream *stream = take(sizeof *stream);
    stream->host = copy(host);
    drop(stream);
}
