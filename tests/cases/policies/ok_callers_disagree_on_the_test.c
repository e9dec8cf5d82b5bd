#include <stddef.h>
struct entry { int key, value; struct entry *next; };
static struct entry *find(struct entry *entry, int key)
{
    for (; entry; entry = entry->next)
        if (entry->key == key)
            return entry;
    return NULL;
}
int has(struct entry *table, int key) { return find(table, key) != NULL; }
int get(struct entry *table, int key) { return find(table, key)->value; }
void bump(struct entry *table, int key) { find(table, key)->value++; }
