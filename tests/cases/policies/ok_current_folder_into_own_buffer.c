// getcwd allocates only when it is given no buffer.
#include <unistd.h>
struct text { char *bytes; unsigned long room; };
int fill(struct text *text) { return getcwd(text->bytes, text->room) ? 0 : -1; }
