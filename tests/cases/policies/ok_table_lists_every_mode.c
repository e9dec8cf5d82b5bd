// The table has a style for each mode that the options can hold.
struct style { int mode; int color; };
struct options { int mode; };
static const struct style styles[] = {{1, 31}, {2, 32}, {3, 33}};
int color(const struct options *options)
{
    const struct style *found = 0;
    for (int i = 0; i < 3; i++) {
        if (options->mode == styles[i].mode) {
            found = &styles[i];
            break;
        }
    }
    return found->color;
}
int (*const painter)(const struct options *) = color;
