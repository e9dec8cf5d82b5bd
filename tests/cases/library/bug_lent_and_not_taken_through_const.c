#include <stdlib.h>

void value_take_boxed(int slot, const void *object);
void value_set_boxed(int slot, const void *object);

void give(void) { value_take_boxed(1, calloc(1, 8)); }
void lend(void) { value_set_boxed(1, calloc(1, 8)); } // expect: mem-leak
