// The one caller that does not test the lookup has a flag that says the entry is there.
struct entry { int key; int value; struct entry *next; };
struct table { struct entry *first; int has_default; };
static struct entry *find(struct table *table, int key)
{
    struct entry *entry = table->first;
    while (entry && entry->key != key)
        entry = entry->next;
    return entry;
}
int get(struct table *table, int key) { struct entry *entry = find(table, key); return entry ? entry->value : 0; }
int has(struct table *table, int key) { return find(table, key) != 0; }
void clear(struct table *table, int key) { struct entry *entry = find(table, key); if (entry) entry->value = 0; }
int fallback(struct table *table, int key) { return table->has_default ? find(table, key)->value : 0; }
