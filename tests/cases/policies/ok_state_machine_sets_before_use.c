#include <stdio.h>
int sum_of_pairs(FILE *input)
{
    enum { LEFT, RIGHT } state = LEFT;
    int left, total = 0, byte;
    while ((byte = fgetc(input)) != EOF) {
        switch (state) {
        case LEFT: left = byte; state = RIGHT; break;
        case RIGHT: total += left * byte; state = LEFT; break;
        }
    }
    return total;
}
