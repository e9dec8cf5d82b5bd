// The members outlive their objects: one is handed on, and the other is released by the destructor's caller.
#include <stdlib.h>
#include <string.h>

struct builder { char *text; int length; };

void builder_start(struct builder *builder) { builder->text = calloc(1, 80); }
char *builder_text(struct builder *builder) { return builder->text; }
void builder_free(struct builder *builder) { free(builder); }

struct entry { char *key; int uses; };

void entry_name(struct entry *entry, const char *key) { entry->key = strdup(key); }
static void entry_free(struct entry *entry) { entry->uses = 0; free(entry); }

void entry_remove(struct entry *entry)
{
    free(entry->key);
    entry_free(entry);
}
