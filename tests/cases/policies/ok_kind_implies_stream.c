// Only a stream can have a server as its target.
struct stream { int *target; int number; };
static int kind_of(const int *object) { return *object; }
int number(const struct stream *stream, const int *origin)
{
    switch (kind_of(stream ? stream->target : origin)) {
    case 3:
        return stream->number;
    default:
        return 0;
    }
}
int (*const numberer)(const struct stream *, const int *) = number;
