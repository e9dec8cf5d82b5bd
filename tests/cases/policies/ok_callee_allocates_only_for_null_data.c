// The reader makes a buffer of its own only for null data, and nothing says that this caller gets that.
#include <stdlib.h>
struct reader { char *data; int size; };

static struct reader *reader_new(char *data, int size)
{
    struct reader *reader = malloc(sizeof *reader);
    if (!reader)
        return NULL;
    reader->size = size;
    reader->data = data ? data : malloc(size);
    if (!reader->data) {
        free(reader);
        return NULL;
    }
    return reader;
}

int size_of(char *data, int size)
{
    struct reader *reader = reader_new(data, size);
    if (!reader)
        return -1;
    size = reader->size;
    free(reader);
    return size;
}

struct reader *empty_reader(void) { return reader_new(NULL, 16); }
