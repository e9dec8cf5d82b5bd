// The tail starts out pointing to the head.
struct node { int value; };
static struct node *head, **tail = &head;
void rewind_to(struct node **link) { tail = link; }
int restart(struct node *node)
{
    head = 0;
    *tail = node;
    return head->value;
}
