#include <stdlib.h>
struct link { struct link *next, *prev; };
struct timer { int deadline; struct link link; };
static void insert_after(struct link *place, struct link *link)
{
    link->next = place->next;
    link->prev = place;
    place->next->prev = link;
    place->next = link;
}
int schedule(struct link *timers, int deadline)
{
    struct timer *timer = malloc(sizeof *timer);
    if (!timer)
        return -1;
    timer->deadline = deadline;
    insert_after(timers, &timer->link);
    return 0;
}
