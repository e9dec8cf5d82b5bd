#include <stdio.h>
enum kind { SQUARE, RECTANGLE, TRIANGLE };
struct shape { enum kind kind; int width, height; };
int area(const struct shape *shape)
{
    int result;
    switch (shape->kind) {
    case SQUARE: result = shape->width * shape->width; break;
    case RECTANGLE: result = shape->width * shape->height; break;
    case TRIANGLE: puts("not supported"); break;
    }
    return result; // expect: uninit-return
}
