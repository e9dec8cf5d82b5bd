// Whether the lookup fails depends on the table, which the caller may know well.
#include <stddef.h>
struct entry { int key, value; struct entry *next; };
static struct entry *find(struct entry *entry, int key)
{
    for (; entry; entry = entry->next)
        if (entry->key == key)
            return entry;
    return NULL;
}
void insert(struct entry **table, int key);
void set(struct entry **table, int key, int value)
{
    insert(table, key);
    find(*table, key)->value = value;
}
