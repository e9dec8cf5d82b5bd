// A generated parser copies the slot above its stack for an empty rule, and never uses the copy.
static const signed char rule_lengths[] = {0, 0, 2};
static const signed char default_rules[] = {1, 2};
void *act(int rule, void *value);

void *reduce_first(void)
{
    void *stack[200], **top = stack;
    int rule = default_rules[0];
    int length = rule_lengths[rule];
    void *value = top[1 - length];
    if (length == 0)
        value = 0;
    return act(rule, value);
}
