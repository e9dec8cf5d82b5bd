struct list { int length, capacity; };
int empty_lists;
static int length_of(const struct list *list) { return list ? list->length : 0; }
int room(const struct list *list)
{
    int length = length_of(list);
    if (!list)
        empty_lists++;
    return list->capacity - length; // expect: null-deref
}
