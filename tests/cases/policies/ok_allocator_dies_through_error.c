// `error` with a status ends the program, so the node is null only for a name that is not known.
#include <error.h>
#include <stdlib.h>
#include <string.h>
struct column { struct column *next; char *title; int width; };
int width_of(const char *name);
const char *expansion_of(const char *name);

static void *allocate(size_t size)
{
    void *block = malloc(size);
    if (!block && size)
        error(1, 0, "out of memory");
    return block;
}

struct column *column_named(const char *name)
{
    int width = width_of(name);
    if (width > 0) {
        struct column *column = allocate(sizeof *column);
        column->width = width;
        column->next = NULL;
        return column;
    }
    struct column *list = NULL;
    for (const char *part = expansion_of(name); part && *part; part += strlen(part) + 1) {
        struct column *column = column_named(part);
        column->next = list;
        list = column;
    }
    return list;
}

struct column *columns;

void add_time(void)
{
    struct column *column = column_named("time");
    column->next = columns;
    columns = column;
}
