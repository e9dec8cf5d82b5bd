// strtok reads and changes its string, which has been freed.
#include <stdlib.h>
#include <string.h>

int has_word(char *text)
{
    free(text);
    return strtok(text, " ") != NULL; // expect: use-after-free
}
