#include <stdlib.h>
struct link { struct link *next, *prev; };
static void unlink_node(struct link *node)
{
    node->prev->next = node->next;
    node->next->prev = node->prev;
}
void clear(struct link *head)
{
    while (head->next != head) {
        struct link *node = head->next;
        unlink_node(node);
        free(node);
    }
}
