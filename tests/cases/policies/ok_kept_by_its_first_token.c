// The list keeps the copy through the pointer to its first word.
#include <stdlib.h>
#include <string.h>
void first_word(const char *command, char **words)
{
    char *copy = strdup(command);
    if (!copy)
        abort();
    words[0] = strtok(copy, " ");
}
