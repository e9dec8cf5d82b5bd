// Correct uses of counts of references, and a field that only looks like one.
#include <stdlib.h>

struct node { int references, value; struct node *next; };
struct list { struct node *head, *current; };
typedef struct { int depth; } Parser;

void pause_briefly(void);
int is_ready(void);

static void node_get(struct node *node) { node->references++; }

static void node_put(struct node *node)
{
    node->references--;
    if (node->references == 0)
        free(node);
}

struct node *take_current(struct list *list)
{
    node_get(list->current);
    pause_briefly();
    return list->current;
}

int pinned(struct node *node)
{
    node_get(node);
    pause_briefly();
    node_put(node);
    return node->value;
}

void unlink_head(struct list *list);

void drain(struct list *list)
{
    while (list->head) {
        struct node *node = list->head;
        node->value = 0;
        unlink_head(list);
        node_put(node);
    }
}

int nested(Parser *parser)
{
    parser->depth++;
    if (!is_ready())
        return -1;
    parser->depth--;
    return 0;
}
