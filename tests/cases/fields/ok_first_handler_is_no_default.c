// The program replaces the machine's first handler itself, so a call need not reach the one that frees.
#include <stdlib.h>

static void discard(char *text) { free(text); }
static void count(char *text) { srand(text[0]); }
static struct { int state; void (*handle)(char *); } machine = {0, discard};

void start_counting(void) { machine.handle = count; }

int feed_while_counting(char *text)
{
    machine.handle(text);
    return text[0];
}
