#include <stdlib.h>
struct node { struct node *next; };
void clear(struct node *head)
{
    for (struct node *node = head; node; node = node->next) // expect: use-after-free
        free(node);
}
