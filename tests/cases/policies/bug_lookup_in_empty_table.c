#include <stddef.h>
struct entry { int key, value; struct entry *next; };
static struct entry *find(struct entry *entry, int key)
{
    for (; entry; entry = entry->next)
        if (entry->key == key)
            return entry;
    return NULL;
}
int initial(int key)
{
    struct entry *table = NULL;
    return find(table, key)->value; // expect: null-deref
}
