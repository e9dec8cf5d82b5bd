// A guessed constructor may keep its object, and a name may say that a buffer is kept.
#include <stdlib.h>

struct window;
struct window *window_new(const char *title);
void window_show(struct window *window);
void window_free(struct window *window);
int queue_block(char *block, size_t size);

void opens_a_window(void)
{
    window_new("log");
}

void does_not_test_the_window(void)
{
    struct window *window = window_new("log");
    window_show(window);
    window_free(window);
}

int queues_a_block(void)
{
    char *block = calloc(1, 64);
    return block ? queue_block(block, 64) : -1;
}
