// The depth goes up and down, so a later round reads what an earlier one has pushed.
struct node { struct node *children[16], *parent; int key; };
int is_wanted(const struct node *node);

const struct node *search(const struct node *node)
{
    struct { const struct node *node; int slot; } stack[8];
    int depth = 0, slot;
descend:
    if (is_wanted(node))
        return node;
    if (node->key < 0)
        goto pop;
    slot = 0;
resume:
    for (; slot < 16; slot++) {
        if (!node->children[slot] || depth >= 8)
            continue;
        stack[depth].node = node;
        stack[depth].slot = slot;
        depth++;
        node = node->children[slot];
        goto descend;
    }
    if (node->parent && node->key) {
        slot = node->key;
        node = node->parent;
        goto resume;
    }
pop:
    if (depth <= 0)
        return 0;
    depth--;
    node = stack[depth].node;
    slot = stack[depth].slot + 1;
    goto resume;
}
