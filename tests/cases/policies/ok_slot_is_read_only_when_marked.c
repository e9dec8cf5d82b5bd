// Every mark starts as zero, wherever the hash points.
int count_colors(const unsigned *pixels, int count)
{
    unsigned char is_used[1024] = {0};
    unsigned colors[1024];
    int distinct = 0;
    for (int at = 0; at < count; at++) {
        unsigned slot = pixels[at] * 2654435761u >> 22;
        if (!is_used[slot]) {
            colors[slot] = pixels[at];
            is_used[slot] = 1;
            distinct++;
        } else if (colors[slot] != pixels[at]) {
            return -1;
        }
    }
    return distinct;
}
