// Second locks, and unlocks of what is not held.
#include <pthread.h>
#include <threads.h>

struct queue { int length; pthread_mutex_t mutex; pthread_cond_t filled; pthread_rwlock_t table; mtx_t plain; };

int is_stale(int item);
void visit(struct queue *queue);

void queue_skip_stale(struct queue *queue, int count)
{
    pthread_mutex_lock(&queue->mutex);
    if (is_stale(count))
        pthread_mutex_unlock(&queue->mutex);
    pthread_mutex_unlock(&queue->mutex); // expect: unlock-unheld
}

void queue_wait(struct queue *queue)
{
    pthread_mutex_lock(&queue->mutex);
    int length = queue->length;
    pthread_mutex_unlock(&queue->mutex);
    if (length == 0)
        pthread_cond_wait(&queue->filled, &queue->mutex); // expect: unlock-unheld
}

void queue_upgrade(struct queue *queue)
{
    pthread_rwlock_rdlock(&queue->table);
    pthread_rwlock_wrlock(&queue->table); // expect: double-lock
    pthread_rwlock_unlock(&queue->table);
}

void queue_start(struct queue *queue)
{
    mtx_init(&queue->plain, mtx_plain);
    mtx_unlock(&queue->plain); // expect: unlock-unheld
}

// The second call was meant to unlock.
void queue_clear(struct queue *queue)
{
    mtx_lock(&queue->plain);
    queue->length = 0;
    mtx_lock(&queue->plain); // expect: double-lock
}

// `visit` may unlock, though nothing here says so.
int queue_visit(struct queue *queue)
{
    pthread_mutex_lock(&queue->mutex); // expect-medium: lock-held
    if (queue->length == 0) {
        visit(queue);
        return -1;
    }
    pthread_mutex_unlock(&queue->mutex);
    return 0;
}
