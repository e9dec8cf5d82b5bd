// getcwd allocates only when it is given no buffer.
#include <unistd.h>
struct text { char *bytes; unsigned long room; };
int fill(struct text *text) { return getcwd(0, text->room) ? 0 : -1; } // expect: mem-leak
