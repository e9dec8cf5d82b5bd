#include <stddef.h>
struct allocator { void *(*allocate)(size_t); void (*release)(void *); };
extern struct allocator current;
