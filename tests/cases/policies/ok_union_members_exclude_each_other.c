// A record is an alias or has addresses, never both.
#include <stdlib.h>
struct record { int is_alias; int count; union { char *alias; int *addresses; } data; };
void clear(struct record *record)
{
    if (record->is_alias)
        free(record->data.alias);
    if (record->count > 1)
        free(record->data.addresses);
}
void clear_next(struct record *records) { clear(records + 1); }
