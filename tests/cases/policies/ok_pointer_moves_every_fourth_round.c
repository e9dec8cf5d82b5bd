// The pointer stands still in the first rounds, but later ones fill the array through it.
static void pack(const unsigned char *text, int length, unsigned *words, int count)
{
    unsigned word = 0;
    for (int at = 0; at < length && count > 0; at++) {
        word = word << 8 | text[at];
        if (at % 4 == 3) {
            *words++ = word;
            count--;
        }
    }
    while (count-- > 0)
        *words++ = 0;
}

unsigned digest(const unsigned char *text, int length)
{
    unsigned words[6];
    pack(text, length, words, 6);
    return words[4] ^ words[5];
}
