// An arm that does more than call a handler is not taken to end the program.
#include <stdlib.h>
struct codec { void (*warn)(struct codec *); };

int finish(struct codec *codec, int *row, int is_last)
{
    if (is_last) {
        free(row);
        codec->warn(codec);
    }
    return *row; // expect: use-after-free
}
