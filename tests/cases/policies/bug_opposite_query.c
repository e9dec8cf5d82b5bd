struct options;
int has_limit(const struct options *options);
int limit_of(const struct options *options);
int clamp(const struct options *options, int size)
{
    int limit;
    if (has_limit(options))
        limit = limit_of(options);
    if (!has_limit(options) && size > limit) // expect: uninit-branch
        return 0;
    return size;
}
