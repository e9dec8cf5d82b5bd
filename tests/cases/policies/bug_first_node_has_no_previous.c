// Nothing keeps the first piece from being the one to join.
struct piece { char *start; int length; int is_glued; struct piece *next; };
struct span { char *start; int length; };
void gather(struct piece *piece, struct span *spans)
{
    char *end = 0;
    struct span *last = 0;
    for (; piece; piece = piece->next) {
        if (piece->is_glued) {
            last->length += piece->length; // expect: null-deref
        } else {
            last = spans++;
            last->start = piece->start;
            last->length = piece->length;
        }
        end = piece->start + piece->length;
    }
}
