#include <stdio.h>
#include <stdlib.h>
static int parse(const char *text, const char **cause)
{
    if (text == NULL)
        return -1;
    if (*text == 0) {
        *cause = "empty";
        return -1;
    }
    return 0;
}
void load(void)
{
    const char *cause;
    if (parse(NULL, &cause) != 0)
        puts(cause);
}
struct callback { void *data; };
int run(struct callback *callback);
int compare(struct callback *callback, int is_ready)
{
    int state = 0;
    callback->data = &state;
    if (!is_ready)
        return -1;
    run(callback);
    callback->data = NULL;
    return state;
}
