#include <stdlib.h>
struct buffer { char *data; unsigned owned : 1, dirty : 1; };
void touch(void)
{
    struct buffer buffer = {0};
    buffer.data = malloc(16);
    buffer.owned = 1;
    buffer.dirty = 0;
    if (buffer.owned)
        free(buffer.data);
}
