struct list { int length; };
int missing;
static int length_of(const struct list *list)
{
    return list->length; // expect: null-deref
}
static int measure(const struct list *list)
{
    if (!list)
        missing++;
    return length_of(list);
}
int total(const struct list *first) { return measure(first) + measure(0); }
