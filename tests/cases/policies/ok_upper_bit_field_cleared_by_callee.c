// One field of the word is set, and only that one is read.
struct cursor { unsigned kind : 8; unsigned is_valid : 1; unsigned rest : 4; };
static void start(struct cursor *cursor) { cursor->is_valid = 0; }
int first(void)
{
    struct cursor cursor;
    start(&cursor);
    return cursor.is_valid ? 1 : 2;
}
