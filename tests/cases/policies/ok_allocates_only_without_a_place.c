// The callee allocates only when it is given no place to write to.
#include <stdlib.h>

struct stamp { long seconds; };
struct record { struct stamp *created; };

static struct stamp *stamp_set(struct stamp *stamp, long seconds)
{
    if (!stamp && !(stamp = malloc(sizeof *stamp)))
        return NULL;
    stamp->seconds = seconds;
    return stamp;
}

int touch(struct record *record, long now)
{
    return stamp_set(record->created, now) != NULL;
}
