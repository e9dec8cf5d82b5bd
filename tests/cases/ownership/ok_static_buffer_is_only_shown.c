// A function that keeps a static buffer, and replaces it for some commands, does not hand it over for the others.
#include <stdlib.h>
#include <string.h>

enum command { START, STOP, APPEND, PEEK };

char *trace(const char *text, enum command command)
{
    static char *buffer;
    static int used, room;
    switch (command) {
    case START:
        used = 0;
        room = 128;
        return buffer = malloc(128);
    case STOP:
        free(buffer);
        used = room = 0;
        return buffer = NULL;
    case PEEK:
        return buffer;
    default:
        if (!buffer)
            return NULL;
    }
    int length = strlen(text);
    if (room - used < length) {
        room = 2 * (used + length);
        buffer = realloc(buffer, room);
        if (!buffer)
            exit(1);
    }
    memcpy(buffer + used, text, length);
    used += length;
    return buffer;
}

char *control(enum command command) { return trace("", command); }

int is_tracing(void) { return control(PEEK) != NULL; }
