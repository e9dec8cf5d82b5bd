#include <stdlib.h>
struct node { struct node *next; int key; };
void remove_key(struct node **place, int key)
{
    for (; *place; place = &(*place)->next) {
        struct node *node = *place;
        if (node->key == key) {
            free(node);
            *place = node->next; // expect: use-after-free
            return;
        }
    }
}
