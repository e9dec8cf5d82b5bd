// A new block is freed unless it is the one that the context holds.
#include <stdlib.h>

struct context { char *key; };
extern int derive(struct context *context);

int make_key(struct context *context)
{
    char *key = malloc(32);
    if (!key)
        return -1;
    int status = derive(context);
    if (status == 0)
        context->key = key;
    if (key != context->key)
        free(key);
    return status;
}
