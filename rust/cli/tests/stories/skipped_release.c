#include <stdlib.h>
enum status { PARSED, BROKEN };
enum status parse(int count);
#define REQUIRE(value) if (!(value)) return -1
int dispatch(int count)
{
    int *values = calloc(count, sizeof *values), result = -1;
    switch (parse(count)) {
    case BROKEN:
        goto done;
    case PARSED:
        break;
    }
    free(values);
    result = 0;
done:
    return result;
}
int pair(char **first, char **second)
{
    char *left = malloc(8);
    REQUIRE(left);
    char *right = malloc(8);
    REQUIRE(right);
    *first = left, *second = right;
    return 0;
}
