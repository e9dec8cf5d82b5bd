// Correct: a text is handed out only with the code, the tag or the length that says so.
#include <stdlib.h>
#include <string.h>

enum kind { MISSING, FLAG, NUMBER, TEXT };
struct value { enum kind kind; char *text; };
int probe(int key);

#define ANY(n) (probe(n) && probe(n + 1) || probe(n + 2) && probe(n + 3) || probe(n + 4) && probe(n + 5))
#define MANY(n) (ANY(n) && ANY(n + 6) && ANY(n + 12) || ANY(n + 18) && ANY(n + 24) && ANY(n + 30))

static enum kind look_up(char **text)
{
    if (MANY(0))
        return MISSING;
    if (MANY(100))
        return MANY(200) ? FLAG : NUMBER;
    *text = strdup("text");
    return TEXT;
}

static void evaluate(struct value *value)
{
    value->kind = MANY(0) ? FLAG : NUMBER;
    if (MANY(100)) {
        value->kind = TEXT;
        value->text = strdup("text");
    }
}

static char *read_text(int *length)
{
    int count = 0;
    for (int i = 0; i < probe(0); i++)
        count = count << 8 | probe(1);
    if (count < 0 || MANY(0)) {
        *length = -1;
        return NULL;
    }
    *length = count;
    return calloc(count + 1, 1);
}

int by_code(void)
{
    char *text;
    enum kind kind = look_up(&text);
    if (kind == MISSING || kind == NUMBER)
        return 0;
    if (kind == TEXT)
        free(text);
    return 1;
}

void by_tag(void)
{
    struct value value;
    evaluate(&value);
    if (value.kind == TEXT)
        free(value.text);
}

int by_length(void)
{
    int length;
    char *text = read_text(&length);
    if (length < 0)
        return length;
    free(text);
    return 0;
}
