// Counters that their own tests take past an end of the array.
#include <stdlib.h>

void consume(const void *data);
int is_wanted(int value);

struct palette {
    int colours[256];
    int count;
};

void clear_palette(struct palette *palette)
{
    for (int i = 0; i <= 256; i++)
        palette->colours[i] = 0; // expect: out-of-bounds
}

int find_in_short_table(void)
{
    static const int sizes[4] = {1, 2, 4, 8};
    for (int i = 0; i <= 4; i++)
        if (is_wanted(sizes[i])) // expect: out-of-bounds
            return i;
    return -1;
}

void fill_smaller(void)
{
    int squares[50];
    for (int i = 0; i != 100; i++)
        squares[i] = i * i; // expect: out-of-bounds
    consume(squares);
}

int *count_up(int count)
{
    int *numbers = malloc(count * sizeof *numbers);
    if (!numbers)
        return NULL;
    for (int i = 0; i <= count; i++)
        numbers[i] = i; // expect: out-of-bounds
    return numbers;
}

void shift_up(struct palette *palette)
{
    for (int i = 255; i >= 0; i--)
        palette->colours[i] = palette->colours[i - 1]; // expect: out-of-bounds
}

void walk_to_end(void)
{
    int cells[40];
    for (int *cell = cells; cell <= cells + 40; cell++)
        *cell = 0; // expect: out-of-bounds
    consume(cells);
}

void collect(const char *text)
{
    char word[32];
    int length = 0;
    for (; *text; text++)
        if (*text != ' ' && length <= 32)
            word[length++] = *text; // expect: out-of-bounds
    consume(word);
}
