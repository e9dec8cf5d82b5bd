// A slot has no data just when it has no events, and only then is the block this function's.
#include <stdlib.h>
struct slot { int events; void *data; };
int arm(int descriptor);
void *data_of(struct slot *slot) { return slot->data; }
int events_of(struct slot *slot) { return slot->events; }
int watch(struct slot *slot, int descriptor)
{
    void *data = data_of(slot);
    if (!data)
        data = calloc(1, 16);
    if (arm(descriptor) != 0) {
        if (events_of(slot) == 0)
            free(data);
        return -1;
    }
    slot->data = data;
    return 0;
}
int (*const watcher)(struct slot *, int) = watch;
