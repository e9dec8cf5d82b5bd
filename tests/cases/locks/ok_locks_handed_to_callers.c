// Functions whose results say whether they leave a lock held, and locks that are reached through many pointers.
#include <errno.h>
#include <pthread.h>
#include <stdlib.h>

struct entry { struct entry *next; pthread_mutex_t mutex; int key, users; };
struct table { pthread_mutex_t mutex, spare_mutex; struct entry *first, *spare; int is_busy, is_closed; };
int sleep_a_while(void);
int is_wanted(const struct entry *entry);

struct entry *first_locked(struct table *table)
{
    pthread_mutex_lock(&table->mutex);
    for (struct entry *entry = table->first; entry; entry = entry->next)
        if (is_wanted(entry))
            return entry;
    pthread_mutex_unlock(&table->mutex);
    pthread_mutex_lock(&table->spare_mutex);
    if (table->spare)
        return table->spare;
    pthread_mutex_unlock(&table->spare_mutex);
    return NULL;
}

void stop_walking(struct table *table, int is_spare)
{
    pthread_mutex_unlock(is_spare ? &table->spare_mutex : &table->mutex);
}

static int wait_until_idle(struct table *table)
{
    while (table->is_busy) {
        pthread_mutex_unlock(&table->mutex);
        if (sleep_a_while())
            return -EINTR;
        pthread_mutex_lock(&table->mutex);
        if (table->is_closed)
            return -ENOENT;
    }
    return 0;
}

int use_when_idle(struct table *table)
{
    pthread_mutex_lock(&table->mutex);
    int status = wait_until_idle(table);
    if (status != -EINTR)
        pthread_mutex_unlock(&table->mutex);
    return status;
}

int join_or_make(struct entry *a, struct entry *b, struct entry *c, struct entry *d, int key)
{
    struct entry *entry = a->key == key ? a : b->key == key ? b : c->key == key ? c : d->key == key ? d : NULL;
    if (entry) {
        pthread_mutex_lock(&entry->mutex);
    } else {
        if (!(entry = calloc(1, sizeof *entry)))
            return -1;
        pthread_mutex_init(&entry->mutex, NULL);
        d->next = entry;
        pthread_mutex_lock(&entry->mutex);
    }
    entry->users++;
    pthread_mutex_unlock(&entry->mutex);
    return 0;
}

struct port { pthread_mutex_t *mutex; int flags, state; };
int is_running(struct port *port);
void poke(struct port *port);

void reset_if_running(struct table *table, struct port *port)
{
    if (is_running(port))
        pthread_mutex_lock(&table->mutex); // expect-medium: lock-held
    poke(port);
    if (is_running(port))
        pthread_mutex_unlock(&table->mutex);
}

static void set_state(struct port *port, int flags)
{
    if (flags & 1) poke(port);
    if (flags & 2) poke(port);
    if (flags & 4) poke(port);
    if (flags & 8) poke(port);
    if (flags & 16) poke(port);
    pthread_mutex_lock(port->mutex);
    poke(port);
    pthread_mutex_unlock(port->mutex);
}

void unload(struct port *port, int flags)
{
    pthread_mutex_lock(port->mutex);
    port->state = 0;
    pthread_mutex_unlock(port->mutex);
    set_state(port, flags);
}
