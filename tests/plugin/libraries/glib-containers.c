#include <glib.h>

guint count_names(char **names)
{
    GHashTable *seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL); // expect: mem-leak
    for (; *names; names++)
        g_hash_table_add(seen, g_strdup(*names));
    return g_hash_table_size(seen);
}

void show_keys(GHashTable *table)
{
    GList *keys = g_hash_table_get_keys(table);
    for (GList *key = keys; key; key = key->next)
        g_print("%s\n", (char *)key->data);
    g_list_free(keys);
}

GList *copies(char **names)
{
    GList *list = NULL;
    for (; *names; names++)
        list = g_list_append(list, g_strdup(*names));
    return list;
}

guint length_of_pair(char *first, char *second)
{
    GSList *list = g_slist_prepend(g_slist_prepend(NULL, second), first);
    g_slist_free(list);
    return g_slist_length(list); // expect: use-after-free
}
