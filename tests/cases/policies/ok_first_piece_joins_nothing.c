// No piece starts at null, so the first one never joins the one before.
struct piece { char *start; int length; int is_glued; struct piece *next; };
struct span { char *start; int length; };
void gather(struct piece *piece, struct span *spans)
{
    char *end = 0;
    struct span *last = 0;
    for (; piece; piece = piece->next) {
        if (piece->start == end) {
            last->length += piece->length;
        } else {
            last = spans++;
            last->start = piece->start;
            last->length = piece->length;
        }
        end = piece->start + piece->length;
    }
}
