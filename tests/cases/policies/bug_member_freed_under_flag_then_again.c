// An alias is freed under its flag, and then again.
#include <stdlib.h>
struct record { int is_alias; int count; union { char *alias; int *addresses; } data; };
void clear(struct record *record)
{
    if (record->is_alias)
        free(record->data.alias);
    free(record->data.addresses); // expect: double-free
}
void clear_next(struct record *records) { clear(records + 1); }
