#include <stdlib.h>
struct node { struct node *next; int value; };
struct node *range(int count)
{
    struct node *head = NULL, **tail = &head;
    for (int i = 0; i < count; i++) {
        struct node *node = calloc(1, sizeof *node);
        if (!node)
            break;
        node->value = i;
        *tail = node;
        tail = &node->next;
    }
    return head;
}
