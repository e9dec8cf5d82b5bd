// The input itself chooses the action, so it can add first.
enum { PUSH, ADD };
int next_token(int *number);

int evaluate(void)
{
    int last, number = 0;
    for (;;) {
        switch (next_token(&number)) {
        case PUSH:
            last = number;
            break;
        case ADD:
            return last + number; // expect: uninit-operand
        }
    }
}
