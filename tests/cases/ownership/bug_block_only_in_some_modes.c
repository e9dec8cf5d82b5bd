// A long function returns a copy in some of its modes. Only a call in one of those can lose it.
#include <string.h>

enum mode { FIRST, NEXT, LAST, KEEP, RESET };
struct matches { const char **names; int count, at; };
int is_wanted(const char *name);

#define TRY(n) if (matches->count > n && is_wanted(matches->names[n]) && !is_wanted(matches->names[n] + 1)) matches->at = n; \
    else if (is_wanted("") && is_wanted("*")) return NULL;
#define TRY4(n) TRY(n) TRY(n + 1) TRY(n + 2) TRY(n + 3)

static char *expand(struct matches *matches, enum mode mode)
{
    TRY4(0) TRY4(4) TRY4(8)
    if (mode == NEXT || mode == LAST)
        return strdup(matches->names[matches->at]);
    TRY4(12)
    if (mode == RESET)
        matches->count = 0;
    else if (mode != KEEP)
        return strdup(matches->names[0]);
    return NULL;
}

void reset(struct matches *matches) { expand(matches, RESET); }
void refresh(struct matches *matches) { expand(matches, KEEP); }
void skip(struct matches *matches) { expand(matches, NEXT); } // expect: mem-leak
