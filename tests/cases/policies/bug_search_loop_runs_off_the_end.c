struct node { struct node *next; int key, value; };
int value_of(const struct node *node, int key)
{
    while (node && node->key != key)
        node = node->next;
    return node->value; // expect: null-deref
}
