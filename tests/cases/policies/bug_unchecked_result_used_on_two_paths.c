// One test would mend both uses, so they are one finding.
#include <stdlib.h>
struct point { int x, y; };
struct point *on_axis(int is_vertical)
{
    struct point *point = calloc(1, sizeof *point);
    if (is_vertical)
        point->y = 1; // expect: unchecked-alloc
    else
        point->x = 1;
    return point;
}
