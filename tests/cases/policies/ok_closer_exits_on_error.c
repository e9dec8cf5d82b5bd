// The closing function frees unless it has ended the program, through a function without noreturn.
#include <stdio.h>
#include <stdlib.h>

struct reader { FILE *file; };

static void fail(void)
{
    perror("close");
    exit(1);
}

static void reader_close(struct reader *reader)
{
    if (fclose(reader->file) == EOF)
        fail();
    free(reader);
}

void skim(FILE *file)
{
    struct reader *reader = malloc(sizeof *reader);
    if (!reader)
        return;
    reader->file = file;
    reader_close(reader);
}
