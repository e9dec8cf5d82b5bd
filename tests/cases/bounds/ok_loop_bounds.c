// Counters that stay inside, by their steps or by what only the data says.
#include <stdlib.h>

void consume(const void *data);

void fill_by_fours(void)
{
    char pixels[400];
    for (int i = 0; i < 400; i += 4)
        pixels[i + 3] = 0;
    consume(pixels);
}

void walk_to_end(void)
{
    int cells[40];
    for (int *cell = cells; cell < cells + 40; cell++)
        *cell = 0;
    consume(cells);
}

int *count_up(int count)
{
    int *numbers = malloc((count + 1) * sizeof *numbers);
    if (!numbers)
        return NULL;
    for (int i = 0; i <= count; i++)
        numbers[i] = i;
    return numbers;
}

struct list {
    int count;
    int items[64];
    int flags;
};

int sum(const struct list *list)
{
    int total = 0;
    for (int i = 0; i < list->count; i++)
        total += list->items[i];
    return total + list->items[list->count - 1];
}

static void clear(int *numbers, int count)
{
    for (int i = 0; i < count; i++)
        numbers[i] = 0;
}

void clear_some(int count)
{
    int one, many[100];
    clear(&one, count);
    clear(many, 100);
    consume(&one);
    consume(many);
}

struct message {
    int length;
    char text[1];
};

void terminate(struct message *message, int length)
{
    if (length <= 80)
        message->text[length] = 0;
}
