// A client is torn down in two steps, which is fine. A label is freed whether or not it was hidden first.
#include <stdlib.h>
#include <string.h>

struct client { char *name, *title, *notes; int references; };

void client_describe(struct client *client, const char *name, const char *title)
{
    client->name = strdup(name);
    client->title = strdup(title);
    client->notes = calloc(1, 64);
}

static void drop_notes(struct client *client) { free(client->notes); }

void client_lost(struct client *client)
{
    free(client->name);
    free(client->title);
    drop_notes(client);
}

void client_unref(struct client *client)
{
    if (--client->references == 0)
        free(client);
}

struct label { char *text; int width; };

void label_set(struct label *label, const char *text) { label->text = strdup(text); } // expect-medium: mem-leak
void label_hide(struct label *label) { free(label->text); label->text = NULL; }
void label_free(struct label *label) { free(label); }
