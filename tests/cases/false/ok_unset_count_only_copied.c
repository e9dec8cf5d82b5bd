// The callee reads the caller's count first thing, but uses it only if it is given a map too.
#include <string.h>

struct info { int disks, level; };

static void describe(struct info *info, char *map)
{
    int wanted = info->disks;
    memset(info, 0, sizeof *info);
    if (map && wanted > 0)
        map[0] = 1;
}

int level_alone(void)
{
    struct info info;
    describe(&info, NULL); // expect-low: uninit-assign
    return info.level;
}

static int doubled(const struct info *info)
{
    int wanted = info->disks;
    return 2 * wanted;
}

int used_at_once(void)
{
    struct info info;
    return doubled(&info); // expect: uninit-assign
}
