// A getter returns null for the wrong kind; the caller looks at an error count that a muted error does not raise.
#include <string.h>

struct cell {
    int kind;
    const char *text;
};

extern int error_count;
void raise_error(const char *message); // Counts nothing while errors are muted.

static const char *text_of(const struct cell *cell)
{
    if (cell->kind == 1)
        return cell->text ? cell->text : "";
    raise_error("not text");
    return NULL;
}

size_t text_length(const struct cell *cell)
{
    int before = error_count;
    const char *text = text_of(cell);
    if (error_count > before)
        return 0;
    return strlen(text); // expect-medium: null-string-arg
}
