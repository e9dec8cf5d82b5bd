/* describe() might keep the record, but two callers of record_new() free what they get. */
#include <stdlib.h>

struct record { int key; };

void describe(struct record *record);

static struct record *record_new(int key)
{
    struct record *record = malloc(sizeof *record);
    if (record == NULL)
        abort();
    record->key = key;
    describe(record);
    return record;
}

void touch(int key)
{
    free(record_new(key));
}

int normalized(int key)
{
    struct record *record = record_new(key);
    key = record->key;
    free(record);
    return key;
}

int is_reserved(int key)
{
    struct record *record = record_new(key); // expect: mem-leak
    return record->key < 16;
}
