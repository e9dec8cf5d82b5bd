// A parameter is tested for null in one branch and handed untested to a callee in the next; a caller can pass null.
#include <stddef.h>

struct printer {
    int styles, column;
};

const char *translate(const char *word, int *status);

static void put_text(struct printer *printer, const char *text)
{
    while (*text++)
        printer->column++;
}

static void put_heading(struct printer *printer, const char *title)
{
    if (printer->styles & 1) {
        if (title != NULL)
            put_text(printer, title);
    }
    if (printer->styles & 2)
        put_text(printer, title); // expect: null-deref
}

void put_translated(struct printer *printer, const char *word)
{
    const char *title = NULL;
    int status;
    const char *translated = translate(word, &status);
    if (status == 0)
        title = translated;
    put_heading(printer, title);
}
