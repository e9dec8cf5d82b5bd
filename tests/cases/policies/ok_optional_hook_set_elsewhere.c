#include <stddef.h>
static void (*on_close)(int) = NULL;
void set_on_close(void (*hook)(int)) { on_close = hook; }
void closed(int id) { on_close(id); }
