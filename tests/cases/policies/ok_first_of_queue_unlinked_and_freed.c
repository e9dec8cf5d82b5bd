// Removing the first node changes the head, through the node's own back pointer.
#include <stdlib.h>
#include <sys/queue.h>
struct mode { int number; TAILQ_ENTRY(mode) entry; };
struct pane { TAILQ_HEAD(, mode) modes; };
int pop_mode(struct pane *pane)
{
    struct mode *mode = TAILQ_FIRST(&pane->modes);
    TAILQ_REMOVE(&pane->modes, mode, entry);
    free(mode);
    mode = TAILQ_FIRST(&pane->modes);
    return mode ? mode->number : -1;
}
