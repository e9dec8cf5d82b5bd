// The head's `prev` is the tail, so a node that is its own `prev` has no `next`.
#include <stdlib.h>
struct node { struct node *prev, *next; };
struct queue { struct node *head; };

#define UNLINK(head, item)                     \
    do {                                       \
        if ((item)->prev == (item)) {          \
            (head) = NULL;                     \
        } else if ((item) == (head)) {         \
            (head) = (item)->next;             \
            (head)->prev = (item)->prev;       \
        } else if ((item)->next) {             \
            (item)->next->prev = (item)->prev; \
            (item)->prev->next = (item)->next; \
        } else {                               \
            (head)->prev = (item)->prev;       \
            (item)->prev->next = NULL;         \
        }                                      \
    } while (0)

void drain(struct queue *queue)
{
    struct node *following;
    for (struct node *item = queue->head; item; item = following) {
        following = item->next;
        UNLINK(queue->head, item);
        free(item);
    }
}
