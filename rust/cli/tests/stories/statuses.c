#include <stdio.h>
#include <stdlib.h>
#define WRITE_OR_FAIL(file, bytes) if (fwrite(bytes, 1, 8, file) != 8) { goto fail; }
struct note { char *text; };
static int note_init(struct note *note)
{
    note->text = malloc(8);
    if (note->text == NULL)
        return -1;
    return 0;
}
void note_clear(struct note *note)
{
    note_init(note);
    note->text[0] = 0;
}
int save(FILE *file)
{
    char *bytes = calloc(1, 8);
    if (bytes == NULL)
        return -1;
    WRITE_OR_FAIL(file, bytes);
    free(bytes);
    return 0;
fail:
    perror("save");
    return -1;
}
int rewound(FILE *file)
{
    char *line = malloc(80);
    int error = fseek(file, 0, SEEK_SET);
    if (error != 0)
        return error;
    free(line);
    return 0;
}
int describe(int kind)
{
    char *name = malloc(8);
    switch (kind) {
    case 1:
    case 2:
        return 1;
    }
    free(name);
    return 0;
}
