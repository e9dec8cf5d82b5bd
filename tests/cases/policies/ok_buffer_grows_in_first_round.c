// Every item needs some room, so the first round allocates.
#include <stdlib.h>
void show(const char *text);
void show_all(const unsigned long *sizes, int count)
{
    char *buffer = 0;
    unsigned long room = 0;
    for (int i = 0; i < count; i++) {
        if (sizes[i] > room) {
            room = sizes[i];
            free(buffer);
            if (!(buffer = malloc(room)))
                return;
        }
        buffer[0] = 0;
        show(buffer);
    }
    free(buffer);
}
