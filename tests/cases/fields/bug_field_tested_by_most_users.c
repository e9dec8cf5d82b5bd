// Four functions test the title. Of the two that do not, one is only called after a test.
#include <string.h>

struct page { const char *title; int number; };

int has_title(const struct page *page) { return page->title != NULL; }
int initial(const struct page *page) { return page->title ? page->title[0] : '?'; }
size_t width(const struct page *page) { return page->title ? strlen(page->title) : 0; }

static int is_draft(const struct page *page) { return page->title[0] == '~'; }
int is_hidden(const struct page *page) { return page->title && is_draft(page); }

int is_index(const struct page *page)
{
    return strcmp(page->title, "index") == 0; // expect-medium: null-string-arg
}
