#include <stdlib.h>
#include <string.h>
struct header { size_t length; };
static char *string_new(const char *text)
{
    size_t length = strlen(text);
    struct header *header = malloc(sizeof *header + length + 1);
    if (!header)
        return NULL;
    header->length = length;
    return memcpy(header + 1, text, length + 1);
}
static void string_free(char *string)
{
    if (string)
        free((struct header *)string - 1);
}
int first_letter(const char *line)
{
    char *copy = string_new(line);
    if (!copy)
        return -1;
    string_free(copy);
    return copy[0]; // expect: use-after-free
}
