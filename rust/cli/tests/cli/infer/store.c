#include "store.h"
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct node {
    struct node *next;
    char *item;
};

struct store {
    struct node *first;
    int count;
    char name[32];
};

struct store *store_new(const char *name)
{
    struct store *store = calloc(1, sizeof *store);
    if (store)
        strncpy(store->name, name, sizeof store->name - 1);
    return store;
}

void store_free(struct store *store)
{
    if (!store)
        return;
    for (struct node *node = store->first, *next; node; node = next) {
        next = node->next;
        free(node->item);
        free(node);
    }
    free(store);
}

int store_count(const struct store *store)
{
    return store->count;
}

int store_add(struct store *store, char *item)
{
    struct node *node = malloc(sizeof *node);
    if (!node)
        return -1;
    *node = (struct node){store->first, item};
    store->first = node;
    store->count++;
    return 0;
}

int store_take(struct store *store, char **item)
{
    struct node *node = store->first;
    if (!node)
        return 0;
    *item = node->item;
    store->first = node->next;
    store->count--;
    free(node);
    return 1;
}

int store_describe(const struct store *store, char **description)
{
    char *copy = strdup(store->name);
    if (!copy)
        return -1;
    *description = copy;
    return 0;
}

int store_open_file(const struct store *store)
{
    return open(store->name, O_RDONLY);
}

const char *store_name(const struct store *store)
{
    return store->name;
}

const char *store_version(void)
{
    return "1.0";
}

char *store_skip_blanks(char *line)
{
    return line + strspn(line, " ");
}

void store_drop_item(char *item, int frees)
{
    if (frees)
        free(item);
}

static void complain(const char *reason)
{
    fputs(reason, stderr);
}

void store_fail(const char *reason)
{
    complain(reason);
    exit(1);
}

int text_init(struct text *text, size_t room)
{
    text->bytes = malloc(room);
    text->length = 0;
    return text->bytes ? 0 : -1;
}

void text_clear(struct text *text)
{
    free(text->bytes);
    text->bytes = NULL;
}
