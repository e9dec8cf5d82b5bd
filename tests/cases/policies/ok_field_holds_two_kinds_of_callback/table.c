// Only the table of folders has nodes with a path, and this is the table of keys.
#include <string.h>
struct node { const char *path; size_t length; };
struct table { void (*add)(struct table *, struct node *); struct node *last; };

static void add_key(struct table *table, struct node *node) { table->last = node; }
static void add_folder(struct table *table, struct node *node) { node->length = strlen(node->path); }
void make_keys(struct table *table) { table->add = add_key; }
void make_folders(struct table *table) { table->add = add_folder; }

void bind_key(struct table *keys, struct node *node)
{
    node->path = NULL;
    keys->add(keys, node); // expect-medium: null-string-arg
}
