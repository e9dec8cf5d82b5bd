// The wrappers, which are no defect.
#include "store.h"
#include <stdlib.h>

void store_create(struct store **made)
{
    *made = calloc(1, sizeof **made);
    if (!*made)
        abort();
    pthread_mutex_init(&(*made)->mutex, NULL);
}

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
