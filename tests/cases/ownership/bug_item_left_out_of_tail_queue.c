// A word goes into a queue, whose nodes point back at it, unless it is only a separator.
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

struct word { char *text; TAILQ_ENTRY(word) link; };
struct command { TAILQ_HEAD(, word) words; };
void run(struct command *command);

void parse(const char **texts, int count)
{
    struct command *command = calloc(1, sizeof *command);
    if (!command)
        abort();
    TAILQ_INIT(&command->words);
    for (int i = 0; i < count; i++) {
        char *copy = strdup(texts[i]); // expect: mem-leak
        if (!copy)
            abort();
        if (*copy == ';')
            continue;
        struct word *word = calloc(1, sizeof *word);
        if (!word)
            abort();
        word->text = copy;
        TAILQ_INSERT_TAIL(&command->words, word, link);
    }
    run(command);
}
