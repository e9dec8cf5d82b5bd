// A palette that is left empty is freed, but `used` is a subscript and so counts entries.
#include <stdlib.h>
struct palette { int used; int colors[256]; };

void drop_color(struct palette *palette)
{
    if (--palette->used == 0)
        free(palette);
}

int add_color(struct palette *palette, int color, int is_full)
{
    palette->colors[palette->used] = color;
    palette->used++;
    if (color < 0) {
        palette->used--;
        return -1;
    }
    return is_full ? -1 : 0;
}
