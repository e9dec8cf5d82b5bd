// The cursor is moved by as much as the block has.
#include <stdlib.h>

char *append(char *text, size_t length, char letter)
{
    char *cursor = text + length, *old = text;
    text = realloc(text, length + 2);
    if (!text)
        abort();
    cursor += text - old;
    *cursor = letter;
    return text;
}
