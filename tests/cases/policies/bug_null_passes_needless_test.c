struct list { int length; };
int missing;
static int length_of(const struct list *list)
{
    return list->length;
}
static int measure(const struct list *list)
{
    if (!list)
        missing++;
    return length_of(list); // expect: null-deref
}
int total(const struct list *first) { return measure(first) + measure(0); }
