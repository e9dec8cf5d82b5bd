// A library with no model says in its declarations what it allocates, and what it only fills.
#include <stdlib.h>
#include <sys/types.h>

__attribute__((malloc)) char *arena_text(size_t size);
ssize_t read_label(int disk, char *buffer, size_t size);
void visit(__attribute__((noescape)) int *cell);

int label_length(int disk)
{
    char *label = malloc(64); // expect: mem-leak
    return label ? read_label(disk, label, 64) : -1;
}

void visits_a_cell(void)
{
    visit(calloc(1, sizeof(int))); // expect: mem-leak
}

int first_letter(int is_wanted)
{
    char *text = arena_text(8); // expect: mem-leak
    if (!text || !is_wanted)
        return -1;
    free(text);
    return 0;
}
