// Nothing shows that a hidden layout is ever measured.
#include "layout.h"
int column_width(const Layout &layout, int width) { return width / layout.columns(); }
