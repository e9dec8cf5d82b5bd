// The copy's conditions are too large for a summary, but success still means that there is one.
#include <stdlib.h>
struct key { int kind, bits, flags, uses; };

static int check(const struct key *key)
{
    for (int part = 0; part < 4; part++)
        if (key->kind * part + key->bits > key->flags * 3 + key->uses - part)
            return key->kind + part;
    return 0;
}

static int duplicate(const struct key *key, struct key **copy)
{
    *copy = NULL;
    int status = check(key);
    if (status != 0)
        return status;
    struct key *made = malloc(sizeof *made);
    if (!made)
        abort();
    *made = *key;
    *copy = made;
    return 0;
}

int bits_of_copy(const struct key *key)
{
    struct key *copy;
    if (duplicate(key, &copy) != 0)
        abort();
    int is_large = copy != NULL && copy->bits > 1024;
    int bits = is_large + copy->bits;
    free(copy);
    return bits;
}
