// What is left of a GString is the caller's, who may have taken it before the call.
typedef struct {
    char *str;
} GString;
GString *g_string_new(const char *text);
char *g_string_free(GString *string, int frees_text);

char *takes_the_text_first(void)
{
    GString *string = g_string_new("note");
    char *text = string->str;
    g_string_free(string, 0);
    return text;
}

char loses_the_text(void)
{
    char *text = g_string_free(g_string_new("note"), 0); // expect: mem-leak
    return text[0];
}
