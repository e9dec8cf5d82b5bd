#include <stdlib.h>
struct filter { int code; };
static struct filter *make_filter(void)
{
    struct filter *filter = calloc(1, sizeof *filter);
    if (filter == NULL)
        return NULL;
    return filter;
}
#define NEW_FILTER() make_filter()
struct filter *add_gzip(void)
{
    struct filter *gzip = NEW_FILTER();
    gzip->code = 1;
    return gzip;
}
