// Neither a macro nor a function that gives back the null which it got says that it ever gets one.
#include <stdlib.h>

struct link { struct link *next; };
struct packet { int size; struct link link; };
struct link *link_next(struct link *link);
#define NEXT_PACKET(packet) ({ struct link *next = link_next(&(packet)->link); next ? (struct packet *)((char *)next - 8) : NULL; })

int size_of_next(struct packet *packet)
{
    struct packet *following = NEXT_PACKET(packet);
    return following->size; // expect-low: null-deref
}

struct buckets { int shift; };
struct table { struct buckets *buckets; };
void retire(struct buckets *buckets);

static struct buckets *grow(struct table *table)
{
    struct buckets *old = table->buckets, *larger = calloc(1, sizeof *larger);
    if (!larger)
        return old;
    table->buckets = larger;
    retire(old);
    return larger;
}

int shift_after_growing(struct table *table)
{
    return grow(table)->shift;
}
