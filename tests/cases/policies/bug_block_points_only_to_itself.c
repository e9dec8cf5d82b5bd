// The empty queue's tail points into the queue, which does not keep it alive.
#include <stdlib.h>
struct queue { void *first; void **tail; };
struct queue *new_queue(int limit)
{
    struct queue *queue = calloc(1, sizeof *queue); // expect: mem-leak
    if (!queue)
        return 0;
    queue->tail = &queue->first;
    return limit < 0 ? 0 : queue;
}
