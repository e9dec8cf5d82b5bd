// The new block is lost when registering fails.
#include <stdlib.h>
struct slot { int events; void *data; };
int arm(int descriptor);
void *data_of(struct slot *slot) { return slot->data; }
int events_of(struct slot *slot) { return slot->events; }
int watch(struct slot *slot, int descriptor)
{
    void *data = data_of(slot);
    if (!data)
        data = calloc(1, 16); // expect: mem-leak
    if (arm(descriptor) != 0) {
        return -1;
    }
    slot->data = data;
    return 0;
}
int (*const watcher)(struct slot *, int) = watch;
