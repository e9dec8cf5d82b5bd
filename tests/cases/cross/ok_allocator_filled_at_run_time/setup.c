// The table starts with placeholders, and is filled through a pointer.
#include "allocator.h"
#include <stdlib.h>
static void *no_allocate(size_t size) { return NULL; }
static void no_release(void *block) {}
struct allocator current = {no_allocate, no_release};
static void use_library(struct allocator *allocator) { allocator->allocate = malloc; allocator->release = free; }
void set_up(void) { use_library(&current); }
