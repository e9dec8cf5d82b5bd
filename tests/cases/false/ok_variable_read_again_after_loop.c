// The second call stands outside the loop, with the name of whichever round has left it.
#include <stdlib.h>
#include <string.h>

size_t length_of_first_set(void)
{
    const char *names[] = {"VISUAL", "EDITOR"};
    for (int i = 0; i < 2; i++) {
        const char *name = names[i];
        if (getenv(name))
            return strlen(getenv(name));
    }
    return 0;
}
