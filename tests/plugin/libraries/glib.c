#include <glib.h>

gsize size_of(const char *folder)
{
    gchar *path = g_build_filename(folder, "notes", NULL); // expect: mem-leak
    gchar *text;
    gsize size;
    GError *error = NULL;
    if (!g_file_get_contents(path, &text, &size, &error)) { // expect: mem-leak
        g_warning("%s", error->message);
        return 0;
    }
    g_free(text);
    g_free(path);
    return size;
}

gboolean is_empty(const char *folder, GError **out)
{
    g_return_val_if_fail(folder != NULL, FALSE);
    g_autofree gchar *path = g_strconcat(folder, "/notes", NULL);
    g_autofree gchar *text = NULL;
    g_autoptr(GError) error = NULL;
    if (!g_file_get_contents(path, &text, NULL, &error)) {
        g_propagate_error(out, g_steal_pointer(&error));
        return FALSE;
    }
    return *g_strstrip(text) == 0;
}

gchar *joined(const char *line)
{
    gchar **words = g_strsplit(line, " ", -1); // expect: mem-leak
    GString *all = g_string_new(NULL);
    for (gchar **word = words; *word; word++) {
        g_string_append(all, *word);
        g_string_append_c(all, '-');
    }
    return g_string_free(all, FALSE);
}

void show_home(void)
{
    gchar *home = (gchar *)g_get_home_dir();
    g_print("%s\n", home);
    g_free(home); // expect: free-non-heap
}

void show_pair(const char *key, const char *value)
{
    gchar **pair = g_new0(gchar *, 3);
    pair[0] = g_strdup(key);
    pair[1] = g_strdup(value);
    g_print("%s=%s\n", pair[0], pair[1]);
    g_strfreev(pair);
}

void retry(const char *path)
{
    GError *error = NULL;
    if (!g_file_set_contents(path, "", 0, &error))
        g_clear_error(&error);
    if (!g_file_set_contents(path, "", 0, &error)) {
        g_error_free(error);
        g_printerr("%s\n", error->message); // expect: use-after-free
    }
}

void shrink_to_nothing(void)
{
    g_try_realloc(g_malloc(8), 0);
}

int has_group(GMatchInfo *match)
{
    gchar *label = g_strdup("group"); // expect: mem-leak
    gchar *group = g_match_info_fetch(match, 3);
    if (!group)
        return 0;
    g_free(group);
    g_free(label);
    return 1;
}

guint count_words(const char *line)
{
    gchar **words = g_strsplit(line, " ", -1);
    g_strfreev(words);
    return g_strv_length(words); // expect: use-after-free
}

guint64 number_in(const char *text)
{
    guint64 number;
    GError *error = NULL;
    if (!g_ascii_string_to_unsigned(text, 10, 0, 99, &number, &error)) // expect: mem-leak
        return 0;
    return number;
}
