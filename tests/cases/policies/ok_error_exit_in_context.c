#include <stdlib.h>
struct decoder { void (*error_exit)(struct decoder *); int *row; };
void start(struct decoder *decoder)
{
    int *row = malloc(64 * sizeof *row);
    if (row == NULL)
        decoder->error_exit(decoder);
    row[0] = 0;
    decoder->row = row;
}
