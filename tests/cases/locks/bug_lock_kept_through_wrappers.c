// Locks that are taken through wrappers, reached through pointers, or tried, and then kept by mistake.
#include <pthread.h>
#include <stddef.h>

struct store { int size; pthread_mutex_t mutex; pthread_rwlock_t index; };
struct session { int id; struct store *store; };

int flush(void);
void note(const char *text);

static int store_lock(struct store *store)
{
    if (pthread_mutex_lock(&store->mutex) != 0) {
        note("cannot lock");
        return -1;
    }
    return 0;
}

static void store_unlock(struct store *store) { pthread_mutex_unlock(&store->mutex); }

int store_flush(struct store *store)
{
    if (store_lock(store) < 0) // expect: lock-held
        return -1;
    if (flush() < 0)
        return -2;
    store_unlock(store);
    return 0;
}

int session_flush(struct session *session)
{
    note("flushing");
    pthread_mutex_lock(&session->store->mutex); // expect: lock-held
    if (flush() < 0)
        return -1;
    pthread_mutex_unlock(&session->store->mutex);
    return 0;
}

void store_trim(struct store *store)
{
    if (pthread_mutex_trylock(&store->mutex) != 0) // expect: lock-held
        return;
    if (store->size == 0)
        return;
    store->size--;
    pthread_mutex_unlock(&store->mutex);
}

void *store_find(struct store *store, void *key)
{
    pthread_rwlock_rdlock(&store->index); // expect: lock-held
    if (store->size == 0)
        return NULL;
    pthread_rwlock_unlock(&store->index);
    return key;
}
