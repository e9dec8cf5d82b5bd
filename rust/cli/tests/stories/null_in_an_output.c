#include <stdlib.h>
#include <string.h>

static const char *next_word(const char *text, char **word)
{
    size_t length = strcspn(text, " ");
    *word = strndup(text, length);
    return text + length;
}

const char *skip_dot(const char *text)
{
    char *word;
    const char *rest = next_word(text, &word);
    int is_dot = word[0] == '.';
    free(word);
    return is_dot ? rest : text;
}
