#include <stdlib.h>
struct buffer { char *data; unsigned owned : 1, dirty : 1; };
void touch(void)
{
    struct buffer buffer = {0};
    buffer.data = malloc(16); // expect: mem-leak
    buffer.dirty = 1;
    if (buffer.owned)
        free(buffer.data);
}
