// The tables never choose to add before two numbers are on the stack.
enum { PUSH, ADD, STOP };
static const unsigned char actions[3][4] = {{PUSH, STOP, STOP, STOP}, {PUSH, STOP, STOP, STOP}, {STOP, ADD, STOP, STOP}};
int next_token(int *number);

int evaluate(void)
{
    int stack[3], *top = stack, number = 0;
    for (;;) {
        switch (actions[top - stack][next_token(&number) & 3]) {
        case PUSH:
            *top++ = number;
            break;
        case ADD:
            number = stack[0] + stack[1];
            top = stack;
            break;
        default:
            return number;
        }
    }
}
