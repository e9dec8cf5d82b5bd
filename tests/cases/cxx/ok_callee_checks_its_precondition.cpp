// The callee throws only for a range that does not lie in the text, which nothing shows this caller to pass.
struct BadRange {};
struct Text { const char *characters; unsigned length; };
unsigned end_of_word(const Text &text, unsigned start);

static void copy_part(char *to, const Text &text, unsigned end)
{
    if (end > text.length)
        throw BadRange();
    to[0] = text.characters[end];
}

char *last_letter(const Text &text, bool *is_at_end)
{
    unsigned end = end_of_word(text, 0);
    while (end < text.length && text.characters[end] == ' ')
        end++;
    *is_at_end = end == text.length;
    char *letter = new char[1]; // expect-medium: new-leak
    copy_part(letter, text, end);
    return letter;
}
