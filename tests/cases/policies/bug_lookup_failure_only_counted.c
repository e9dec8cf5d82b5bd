#include <stddef.h>
struct entry { int key, value; struct entry *next; };
static struct entry *find(struct entry *entry, int key)
{
    for (; entry; entry = entry->next)
        if (entry->key == key)
            return entry;
    return NULL;
}
int misses;
int get(struct entry *table, int key)
{
    struct entry *entry = find(table, key);
    if (entry == NULL)
        misses++;
    return entry->value; // expect: null-deref
}
