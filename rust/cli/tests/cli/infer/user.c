#include "store.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int loses_the_store(void)
{
    struct store *store = store_new("notes"); // expect: mem-leak
    return store ? store_count(store) : -1;
}

void does_not_test_the_store(void)
{
    struct store *store = store_new("notes");
    printf("%d\n", store_count(store)); // expect: unchecked-alloc
    store_free(store);
}

void frees_twice(char *item)
{
    store_drop_item(item, 1);
    store_drop_item(item, 1); // expect: double-free
}

char reads_the_name_too_late(struct store *store)
{
    const char *name = store_name(store);
    store_free(store);
    return *name; // expect: use-after-free
}

int loses_what_was_not_added(struct store *store)
{
    char *item = strdup("milk"); // expect: mem-leak
    if (!item || store_add(store, item) != 0)
        return -1;
    return 0;
}

void adds_or_frees(struct store *store)
{
    char *item = strdup("milk");
    if (item && store_add(store, item) < 0)
        free(item);
}

void drains(struct store *store)
{
    char *item;
    while (store_take(store, &item))
        free(item);
}

void loses_the_description(struct store *store)
{
    char *description;
    if (store_describe(store, &description) == 0) // expect: mem-leak
        puts(description);
}

int leaves_the_file_open(struct store *store)
{
    return store_open_file(store) >= 0; // expect: fd-leak
}

void frees_the_version(void)
{
    free((char *)store_version()); // expect: free-non-heap
}

char *returns_a_part(const char *line)
{
    char *copy = strdup(line);
    return copy ? store_skip_blanks(copy) : NULL;
}

void drops_without_freeing(void)
{
    store_drop_item(strdup("milk"), 1);
    store_drop_item(strdup("eggs"), 0); // expect: mem-leak
}

int counts_or_fails(struct store *store)
{
    if (!store)
        store_fail("no store");
    return store_count(store);
}

int does_not_clear(int is_short)
{
    struct text text;
    if (text_init(&text, 16) != 0) // expect: mem-leak
        return -1;
    if (is_short)
        return 0;
    text_clear(&text);
    text_clear(&text);
    return 1;
}
