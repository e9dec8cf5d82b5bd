#include "layout.h"
struct Hidden : Layout { int columns() const override; };
struct Grid : Layout { int columns() const override; };
int Hidden::columns() const { return 0; }
int Grid::columns() const { return 4; }
