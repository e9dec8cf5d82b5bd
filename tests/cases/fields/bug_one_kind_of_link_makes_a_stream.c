// Only one kind of link makes a new stream. A test of the link's state may stand for its kind; a failed call does not.
#include <stdlib.h>

struct link { void (*open)(struct link *, char **); char *stream; int is_stateless; };
int is_ready(void);

static void open_anew(struct link *link, char **stream) { *stream = malloc(16); }
static void open_again(struct link *link, char **stream) { *stream = link->stream; }

void link_start(struct link *link, int is_stateless)
{
    link->is_stateless = is_stateless;
    link->open = is_stateless ? open_anew : open_again;
}

int link_step(struct link *link)
{
    char *stream;
    link->open(link, &stream); // expect-medium: mem-leak
    if (!link->is_stateless)
        return 0;
    link->stream = stream;
    return 1;
}

int link_resume(struct link *link)
{
    char *stream;
    link->open(link, &stream); // expect: mem-leak
    if (!is_ready())
        return 0;
    link->stream = stream;
    return 1;
}
