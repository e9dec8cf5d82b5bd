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
void probe(const char *line)
{
    char *copy = string_new(line);
    if (copy)
        free(copy); // expect: free-non-heap
}
