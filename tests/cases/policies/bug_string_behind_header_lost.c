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
int is_comment(const char *line)
{
    char *copy = string_new(line); // expect: mem-leak
    if (!copy || copy[0] == '#')
        return 1;
    string_free(copy);
    return 0;
}
