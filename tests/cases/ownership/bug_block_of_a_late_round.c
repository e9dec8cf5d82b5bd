// Only the fourth round allocates, which is beyond those that are followed exactly.
#include <stdio.h>
#include <stdlib.h>

const char *next_field(void);
int read_rows(void);

int *read_table(void)
{
    int *table = NULL;
    const char *field;
    for (int column = 0; (field = next_field()); column++) {
        if (column == 3)
            table = calloc(atoi(field), sizeof *table); // expect: mem-leak
    }
    if (read_rows() < 0)
        return NULL;
    return table;
}

int *read_table_past_blanks(void)
{
    int *table = NULL, column = 0;
    const char *field;
    while ((field = next_field())) {
        if (!*field)
            continue;
        if (column == 3)
            table = calloc(atoi(field), sizeof *table); // expect: mem-leak
        column++;
    }
    if (read_rows() < 0)
        return NULL;
    return table;
}

char *next_piece(char **rest);

int *read_rows_of(FILE *in)
{
    char line[80], *rest = line, *piece;
    int *table = NULL, column = 0, rows = 0;
    if (!fgets(line, sizeof line, in))
        return NULL;
    while ((piece = next_piece(&rest))) {
        if (*piece && column++ == 3 && (rows = atoi(piece)) > 0)
            table = calloc(rows, sizeof *table); // expect: mem-leak
    }
    for (int row = 0; row < rows; row++) {
        if (!fgets(line, sizeof line, in))
            return NULL;
    }
    return table;
}
