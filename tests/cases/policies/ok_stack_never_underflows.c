// The first token cannot be an operator: that would read before the block.
#include <stdlib.h>

int evaluate(const int *tokens, int count)
{
    int *stack = malloc(count * sizeof *stack), *top = stack;
    if (!stack)
        return 0;
    for (int at = 0; at < count; at++) {
        if (tokens[at] < 0) {
            top[-2] += top[-1];
            top--;
        } else {
            *top++ = tokens[at];
        }
    }
    int depth = top - stack;
    free(stack);
    return depth;
}
