// The trace reads the optional before the function has tested it.
#include <cstdio>
#include <optional>

struct Tile {
    int bytes;
    int rows;
};

static std::optional<int> exact_stride(const Tile &tile)
{
    if (tile.rows <= 0 || tile.bytes % tile.rows != 0)
        return std::nullopt;
    return tile.bytes / tile.rows;
}

bool is_packed(const Tile &tile, int row_bytes, bool trace)
{
    std::optional<int> stride = exact_stride(tile);
    if (trace)
        std::fprintf(stdout, "stride is %d\n", *stride); // expect-medium: empty-optional
    if (!stride)
        return false;
    return *stride == row_bytes;
}
