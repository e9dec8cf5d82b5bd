// The function tests the field, calls one that may clear it, and then relies on it.
#include <stdlib.h>

struct search { char *marks; int found; };
int is_too_slow(void);
void redraw(struct search *search);

static void clear_marks(struct search *search) { search->marks = NULL; }

static void mark_matches(struct search *search)
{
    if (is_too_slow())
        clear_marks(search);
    redraw(search);
}

int search_again(struct search *search)
{
    if (search->marks != NULL)
        search->found++;
    mark_matches(search);
    return search->marks[0]; // expect-medium: null-deref
}

// Clearing one object says nothing of another.
int search_other(struct search *done, struct search *next)
{
    if (done->marks != NULL)
        done->found++;
    mark_matches(done);
    return next->marks[0];
}
