#include <stdlib.h>

void submit(char *request, int priority)
{
    if (priority < 0) {
        free(request);
        throw priority;
    }
}

void submit_last(char *request)
{
    try {
        submit(request, -1);
    } catch (int) {
        free(request); // expect: double-free
    }
}
