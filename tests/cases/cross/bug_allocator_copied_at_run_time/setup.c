// The table is copied from one that the setter is handed.
#include "allocator.h"
#include <stdlib.h>
struct allocator current;
static const struct allocator library = {malloc, free};
void install(const struct allocator *allocator) { current = *allocator; }
void set_up(void) { install(&library); }
