#include <stdlib.h>
#include <string.h>

#define COPY(text) strdup(text)
#define COMPLAIN(text, at) do { \
    char *shown = COPY(text); \
    shown[at] = 0; \
    free(shown); \
} while (0)

int is_known(int version);
#define CHECK_VERSION(version) do { if (is_known(version) < 0) return -1; } while (0)

void bad_key(const char *line) { COMPLAIN(line, 1); }
void bad_value(const char *line) { COMPLAIN(line, 2); }

int open_session(const char *name, int version, char **out)
{
    char *copy = COPY(name);
    CHECK_VERSION(version);
    *out = copy;
    return 0;
}
