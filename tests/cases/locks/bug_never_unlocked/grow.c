// `store_grow` always returns locked, as a wrapper does, but nothing in the program releases what it takes.
#include "store.h"

void store_grow(struct store *store)
{
    store_lock(store); // expect: lock-held
    store->size++;
}

int store_grow_and_tell(struct store *store)
{
    store_grow(store);
    return store->size;
}

static struct store *shared;

// The lock is made here, so no caller is waiting to release it.
void store_start(void)
{
    store_create(&shared);
    store_lock(shared); // expect: lock-held
}
