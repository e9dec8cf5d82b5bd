// The list is empty at first, so `last` is set before it is used.
struct entry { struct entry *next; };
struct entry *history;
struct entry *read_entry(void);

void load(void)
{
    struct entry *last = 0, *entry;
    while ((entry = read_entry())) {
        if (!history)
            history = entry;
        else
            last->next = entry; // expect-low: null-deref
        last = entry;
    }
}
