// The caller expects entries to be skipped, and then the callee has not written its output.
#include <string.h>
struct entry { struct entry *next; const char *key; };
void insert(const char *key);
static struct entry *find(struct entry *entry, const char *key)
{
    while (entry && strcmp(entry->key, key) != 0)
        entry = entry->next;
    return entry;
}
static void put(struct entry *first, const char *key, int *is_skipped, int *length)
{
    *is_skipped = 0;
    if (find(first, key) || find(first, key + 1)) {
        *is_skipped = 1;
        return;
    }
    insert(key);
    *length = 1;
}
void add(struct entry *first, const char *key, int *added, int *last)
{
    int is_skipped, length;
    put(first, key, &is_skipped, &length);
    if (!is_skipped)
        ++*added;
    *last = length; // expect: uninit-assign
}
