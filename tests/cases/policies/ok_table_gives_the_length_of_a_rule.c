// A generated parser copies the first value of a rule before it knows that there is one.
static const unsigned char lengths[4] = {0, 1, 1, 1};
int next_rule(void);

int parse(void)
{
    int values[8], *top = values, value, rule;
    while ((rule = next_rule()) > 0) {
        value = top[1 - lengths[rule & 3]];
        *top = rule;
    }
    return 0;
}
