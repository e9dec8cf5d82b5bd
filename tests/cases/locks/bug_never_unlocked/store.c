// The wrappers, which are no defect.
#include "store.h"

void store_lock(struct store *store)
{
    pthread_mutex_lock(&store->mutex);
    store->locks++;
}

void store_unlock(struct store *store) { pthread_mutex_unlock(&store->mutex); }

int store_size(struct store *store)
{
    store_lock(store);
    int size = store->size;
    store_unlock(store);
    return size;
}
