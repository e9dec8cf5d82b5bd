#include <stdlib.h>
#include <sys/queue.h>
struct item { TAILQ_ENTRY(item) link; };
TAILQ_HEAD(queue, item);
void clear(struct queue *queue)
{
    struct item *item;
    while ((item = TAILQ_FIRST(queue))) {
        TAILQ_REMOVE(queue, item, link);
        free(item);
    }
}
