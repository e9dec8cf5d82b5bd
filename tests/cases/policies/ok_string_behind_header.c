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
struct user { char *name; };
int rename_user(struct user *user, const char *name)
{
    char *copy = string_new(name);
    if (!copy)
        return -1;
    string_free(user->name);
    user->name = copy;
    return 0;
}
int first_letter(const char *name)
{
    char *copy = string_new(name);
    int letter = copy ? copy[0] : -1;
    string_free(copy);
    return letter;
}
