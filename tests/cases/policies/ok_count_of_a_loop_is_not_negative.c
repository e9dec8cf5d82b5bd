// The result is negative only where no block is handed out.
#include <stdlib.h>
#include <sys/types.h>
int digit(char letter);

static ssize_t decode(const char *text, size_t length, char **out)
{
    char *bytes = malloc(length + 1);
    if (!bytes)
        return -12;
    size_t at;
    for (at = 0; at < length; at++) {
        int high = digit(text[2 * at]), low = digit(text[2 * at + 1]);
        if (high < 0 || low < 0) {
            free(bytes);
            return -22;
        }
        bytes[at] = high << 4 | low;
    }
    *out = bytes;
    return at;
}

int is_hex(const char *text, size_t length)
{
    char *bytes;
    if (decode(text, length, &bytes) < 0)
        return 0;
    free(bytes);
    return 1;
}
