// The handler ends the program, except in a mode that this reader is not used in.
#include <stdio.h>
#include <stdlib.h>
int is_lenient;
void be_lenient(void) { is_lenient = 1; }
int *next_record(void);
static void corrupt(const char *what)
{
    puts(what);
    if (is_lenient)
        return;
    exit(1);
}
int check(void)
{
    int *record = next_record();
    if (!record)
        corrupt("no record");
    return *record;
}
