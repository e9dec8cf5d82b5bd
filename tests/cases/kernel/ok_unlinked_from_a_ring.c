// Unlinking an entry from a ring changes the head, which is one of its neighbours.
#include <stdlib.h>

struct link { struct link *next, *previous; };
struct device { int kind; void (*stop)(struct device *); struct link link; };
struct card { int id; struct link devices; };

#define DEVICE_OF(pointer) ((struct device *)((char *)(pointer) - __builtin_offsetof(struct device, link)))

static void join(struct link *previous, struct link *next)
{
    next->previous = previous;
    previous->next = next;
}

static void unlink_entry(struct link *entry)
{
    join(entry->previous, entry->next);
    entry->next = entry->previous = NULL;
}

static void device_free(struct device *device)
{
    unlink_entry(&device->link);
    if (device->stop)
        device->stop(device);
    free(device);
}

void free_all(struct card *card)
{
    for (struct link *at = card->devices.previous, *next; next = at->previous, at != &card->devices; at = next)
        if (DEVICE_OF(at)->kind != 1)
            device_free(DEVICE_OF(at));
    for (struct link *at = card->devices.previous, *next; next = at->previous, at != &card->devices; at = next)
        device_free(DEVICE_OF(at));
}
