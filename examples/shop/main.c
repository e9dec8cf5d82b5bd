/* A small program with old bugs in it, to try baselines on. */
#include "item.h"

#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    struct item *bolts = item_new("bolts", 12);
    if (!bolts)
        return 1;
    int wanted = argc > 1 ? atoi(argv[1]) : 1;
    if (!item_take(bolts, wanted)) {
        printf("there are only %d\n", bolts->count);
        return 1;
    }
    printf("%d left\n", bolts->count);
    item_free(bolts);
    return 0;
}
