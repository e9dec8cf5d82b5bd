#include <stdlib.h>
struct node { struct node *next, *prev; };
struct list { struct node *head; };
static void remove_node(struct list *list, struct node *node)
{
    if (node->prev)
        node->prev->next = node->next;
    else
        list->head = node->next;
    if (node->next)
        node->next->prev = node->prev;
    free(node);
}
void clear(struct list *list)
{
    while (list->head)
        remove_node(list, list->head);
}
