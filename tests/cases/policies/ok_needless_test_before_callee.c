struct list { int length; };
int missing;
static int length_of(const struct list *list) { return list->length; }
static int measure(const struct list *list)
{
    if (!list)
        missing++;
    return length_of(list);
}
int total(const struct list *first, const struct list *second) { return measure(first) + measure(second); }
