// The callee has more releases than its summary has room for, but none before its first return.
#include <stdlib.h>

struct entry {
    char *name;
};

int clashes(int rule);
void enlist(struct entry *entry);

int add(char *name)
{
    struct entry *entry = malloc(sizeof *entry);
    if (!entry)
        return 1;
    if (clashes(1)) { free(name); goto drop; }
    if (clashes(2)) { free(name); goto drop; }
    if (clashes(3)) { free(name); goto drop; }
    if (clashes(4)) { free(name); goto drop; }
    if (clashes(5)) { free(name); goto drop; }
    if (clashes(6)) { free(name); goto drop; }
    entry->name = name;
    enlist(entry);
    return 0;
drop:
    free(entry);
    return 0;
}

int add_blank(void)
{
    char *name = calloc(1, 8); // expect: mem-leak
    return name ? add(name) : 1;
}
