// A function that takes a reference first, or drops another later, may still hold one after a release.
#include <stdlib.h>

struct buffer { int references, is_queued, size; };
struct buffer *find_buffer(int id);

static void buffer_put(struct buffer *buffer)
{
    if (--buffer->references == 0)
        free(buffer);
}

int forget(int id)
{
    struct buffer *buffer = find_buffer(id);
    if (buffer->is_queued)
        buffer_put(buffer);
    int size = buffer->size; // expect-medium: use-after-free
    buffer_put(buffer); // expect-medium: use-after-free
    return size;
}

int add_to_cache(int size);

void cache(struct buffer *buffer)
{
    if (add_to_cache(buffer->size) == 0)
        buffer->references++;
    add_to_cache(0);
}
