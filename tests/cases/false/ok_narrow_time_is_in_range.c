// Every 32-bit stamp is a time that gmtime can convert; a full time_t need not be.
#include <time.h>

struct header {
    unsigned stamp;
    time_t wide;
};

int year_of_stamp(const struct header *header)
{
    time_t then = header->stamp;
    return gmtime(&then)->tm_year;
}

int year_of_wide(const struct header *header)
{
    time_t then = header->wide;
    return gmtime(&then)->tm_year; // expect-medium: null-deref
}
