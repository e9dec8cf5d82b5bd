/* Correct: the macro returns only if the program is broken already. */
#include <stdlib.h>

#define QUEUE_ASSERT(condition) do { if (!(condition)) return -1; } while (0)

struct queue { int length; int first; };

int copy_first(const struct queue *queue, int **out)
{
    int *copy = malloc(sizeof *copy); // expect-low: mem-leak
    if (copy == NULL)
        return -1;
    QUEUE_ASSERT(queue->length > 0);
    *copy = queue->first;
    *out = copy;
    return 0;
}
