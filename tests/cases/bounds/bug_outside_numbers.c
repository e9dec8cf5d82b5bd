// Numbers from a file or a user reach an index, a length or a size with no bound.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void consume(const void *data);
int is_valid(int slot);

static int slots[10];

int slot_from_line(FILE *file)
{
    char line[32];
    if (!fgets(line, sizeof line, file))
        return 0;
    int slot = atoi(line);
    return slot < 10 ? slots[slot] : 0; // expect: out-of-bounds
}

int slot_from_text(const char *text)
{
    return slots[atoi(text)]; // expect-medium: out-of-bounds
}

int slot_after_unseen_test(FILE *file)
{
    int slot;
    if (fscanf(file, "%d", &slot) != 1 || !is_valid(slot))
        return 0;
    return slots[slot]; // expect-medium: out-of-bounds
}

static unsigned two_bytes(const unsigned char *bytes)
{
    return bytes[0] << 8 | bytes[1];
}

void read_name(FILE *file)
{
    unsigned char header[4];
    char name[256];
    if (fread(header, 1, sizeof header, file) != sizeof header)
        return;
    if (fread(name, 1, two_bytes(header + 2), file) > 0) // expect: out-of-bounds
        consume(name);
}

static unsigned read_word(FILE *file)
{
    unsigned word;
    if (fread(&word, sizeof word, 1, file) != 1)
        exit(1);
    return word;
}

static void *must_allocate(size_t size)
{
    void *block = malloc(size);
    if (!block)
        abort();
    return block;
}

char *room_for_text(FILE *file)
{
    return must_allocate(read_word(file) + 1); // expect: alloc-size-overflow
}

int *room_for_signed_count(FILE *file)
{
    int count;
    if (fscanf(file, "%d", &count) != 1)
        return NULL;
    return malloc(count * sizeof(int)); // expect-medium: alloc-size-overflow
}

void find_home(void)
{
    char path[256];
    const char *home = getenv("HOME");
    if (!home)
        return;
    strcpy(path, home); // expect: out-of-bounds
    consume(path);
}

char *room_for_optional_count(FILE *file, int has_count)
{
    unsigned count = 1;
    if (has_count)
        count = read_word(file);
    return malloc(count * 12u); // expect: alloc-size-overflow
}

static void use_scratch(unsigned count)
{
    char *scratch = malloc(count * 12u);
    if (!scratch)
        exit(1);
    consume(&count);
    free(scratch);
}

void scratch_for_count(FILE *file)
{
    use_scratch(read_word(file)); // expect: alloc-size-overflow
}
