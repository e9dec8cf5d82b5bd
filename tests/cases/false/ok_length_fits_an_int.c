/* Correct: the buffer stays without a block only if a string is so long that its length is negative as an int. */
#include <stdlib.h>
#include <string.h>

struct buffer { char *bytes; int used, room; };

static int reserve(struct buffer *buffer, int more)
{
    if (buffer->room - buffer->used >= more)
        return 1;
    char *bytes = realloc(buffer->bytes, buffer->used + more);
    if (bytes == NULL)
        return 0;
    buffer->bytes = bytes;
    buffer->room = buffer->used + more;
    return 1;
}

char *copy_of(const char *text)
{
    struct buffer buffer = { NULL, 0, 0 };
    int length = (int)strlen(text);
    if (!reserve(&buffer, length + 2))
        return NULL;
    strcpy(buffer.bytes, text);
    return buffer.bytes;
}
