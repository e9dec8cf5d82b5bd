// Each function has a defect only under a wrong reading of an attribute or an operation.
#include <stdlib.h>
struct big { int *pointer; long a, b, c; };
__attribute__((pure)) struct big make(int seed);
long pure_result_is_set(void) { struct big big = make(1); return big.a + 1; }
__attribute__((pure)) char *skip(char *text);
char *pure_may_return_argument(void) { char *text = calloc(1, 8); return text ? skip(text) : 0; }
__attribute__((weak)) int *hook(void) { return 0; }
int weak_is_replaced(void) { return *hook(); }
int sum_does_not_wrap(int n, int *place) { int *p = 0; if (n < 0) return 0; if (n + 1 > 0) p = place; return *p; }
int constants_compare_one_way(int *place) { double d = 2; int *p = 0; if (d > 1) p = place; return *p; }
