// A limit of -1 means none, so the first character is always written.
#include <stdlib.h>
static void terminate(char *at, char *limit) { if (at < limit) *at = 0; }
int is_empty(void)
{
    char *text = malloc(8);
    if (!text)
        abort();
    terminate(text, (char *)-1);
    int result = text[0] == 0 ? 1 : 2;
    free(text);
    return result;
}
