#include <stdlib.h>
#include <string.h>
struct prompt { char *line; int count; };
static void copy_into(char **out, const char *text) { *out = strdup(text); }
int answer(struct prompt *prompt, const char *text, char *other)
{
    copy_into(&prompt->line, text);
    prompt->line = other;
    if (prompt->count > 3)
        return 1;
    return 0;
}
int answer_again(const char *text)
{
    char *line;
    copy_into(&line, text);
    line = NULL;
    return line != NULL;
}
int extend(struct prompt *prompt)
{
    prompt->line = realloc(prompt->line, prompt->count);
    if (prompt->line == NULL)
        return -1;
    return 0;
}
int asprintf(char **out, const char *format, ...);
static int describe(char **out, const char *format, int number) { return asprintf(out, format, number); }
int check(int number)
{
    char *cause;
    return describe(&cause, "%d", number) < 0;
}
