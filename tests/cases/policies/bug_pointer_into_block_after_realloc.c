#include <stdlib.h>
struct text { char *data; size_t length; };
int append(struct text *text, char letter)
{
    char *end = text->data + text->length;
    char *grown = realloc(text->data, text->length + 1);
    if (!grown)
        return -1;
    text->data = grown;
    *end = letter; // expect: use-after-free
    text->length++;
    return 0;
}
