// Whichever unit is set, the callee reads the size.
struct style { int is_metric; };
struct size { int millimetres; int inches; };
int shown(const struct style *style, const struct size *size)
{
    if (style->is_metric)
        return size->millimetres;
    return size->inches;
}
int blank(const struct style *style) { return shown(style, 0); } // expect: null-deref
