#include <stdlib.h>
struct node { struct node *next; };
struct queue { struct node *head; int length; };
void clear(struct queue *queue)
{
    while (queue->length > 0) {
        free(queue->head); // expect: double-free
        queue->length--;
    }
}
