struct node { int length; };
int is_empty(const struct node *node)
{
    return !node && node->length == 0; // expect: null-deref
}
