// A variable that gets the result of a call on itself has been given up to that call, though it is released afterwards.
#include <stdlib.h>
struct value { int kind; };
struct value *to_text(struct value *value);

int show(int kind)
{
    struct value *value = calloc(1, sizeof *value);
    if (!value)
        return -1;
    if (kind != 0)
        value = to_text(value);
    free(value);
    return 0;
}

int show_text(void)
{
    struct value *value = calloc(1, sizeof *value);
    if (!value)
        return -1;
    value = to_text(value);
    free(value);
    return 0;
}

// Nothing says what the callee does with this one.
void show_and_keep(void)
{
    to_text(calloc(1, sizeof(struct value))); // expect-low: mem-leak
}
