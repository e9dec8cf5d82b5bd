#include <stddef.h>

struct store;
struct text {
    char *bytes;
    size_t length;
};

struct store *store_new(const char *name);
void store_free(struct store *store);
int store_count(const struct store *store);
int store_add(struct store *store, char *item);
int store_take(struct store *store, char **item);
int store_describe(const struct store *store, char **description);
int store_open_file(const struct store *store);
const char *store_name(const struct store *store);
const char *store_version(void);
char *store_skip_blanks(char *line);
void store_drop_item(char *item, int frees);
void store_fail(const char *reason);

int text_init(struct text *text, size_t room);
void text_clear(struct text *text);
