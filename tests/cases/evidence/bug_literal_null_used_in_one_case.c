// A wrapper passes a literal null for an optional argument, which the callee tests in one case and not in the other.
#include <stddef.h>

struct lookup {
    int is_alias, number;
};

struct options {
    int timeout;
};

void resolve(const char *name, struct lookup *found);
void dial(int number, int timeout);

void call_with(const char *name, const struct options *options)
{
    struct lookup found;
    resolve(name, &found);
    if (found.is_alias) {
        dial(0, options->timeout); // expect-medium: null-deref
        return;
    }
    dial(found.number, options ? options->timeout : 30);
}

void call(const char *name)
{
    call_with(name, NULL);
}
