// The handler calls the allocator that calls it, through more functions than recursion is unrolled for.
#include <libintl.h>
#include <stdlib.h>
const char *translate(const char *text);
void put(void *text);
void die(const char *message);
void *allocate(size_t size) { void *block = malloc(size); if (!block) die(gettext("no memory")); return block; }
void save(void) { char *name = allocate(8); name[0] = 0; put(name); }
void save_all(void);
int has_more(void);
void save_buffer(void) { save(); put(allocate(1)); if (has_more()) save_all(); }
void save_all(void) { save_buffer(); save(); }
void die(const char *message) { translate(message); save_buffer(); save_all(); exit(1); }
int *new_counter(void) { int *counter = allocate(sizeof *counter); *counter = 0; return counter; }
