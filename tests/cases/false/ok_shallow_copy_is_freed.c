// Only copies are freed, and their members stay the original's.
#include <stddef.h>

char *g_strdup(const char *text);
void *g_slice_copy(size_t size, const void *block);
void g_slice_free1(size_t size, void *block);

struct format { char *name; int flags; };

void format_name(struct format *format, const char *name) { format->name = g_strdup(name); }
struct format *format_copy(const struct format *format) { return g_slice_copy(sizeof *format, format); }
void format_free(struct format *format) { g_slice_free1(sizeof *format, format); }
