#include <gio/gio.h>

gboolean exists(const char *path)
{
    GFile *file = g_file_new_for_path(path); // expect: mem-leak
    return g_file_query_exists(G_FILE(file), NULL);
}

gboolean erase(const char *path, GError **error)
{
    g_autoptr(GFile) file = g_file_new_for_path(path);
    return g_file_delete(file, NULL, error);
}

void remember(GObject *holder, const char *path)
{
    GFile *file = g_file_new_for_path(path);
    g_object_set_data_full(holder, "file", g_object_ref(file), g_object_unref);
    g_object_unref(file);
    g_print("%d\n", g_file_is_native(file));
}
