// fstat does not fail on a descriptor that is open, so the callee's test says little about these callers.
#include <stddef.h>
#include <sys/stat.h>

static const char *kind_of(int fd)
{
    struct stat facts;
    if (fstat(fd, &facts) != 0)
        return NULL;
    return S_ISDIR(facts.st_mode) ? "folder" : "file";
}

char first_letter(int fd)
{
    return kind_of(fd)[0]; // expect-low: null-deref
}

char second_letter(int fd)
{
    return kind_of(fd)[1]; // expect-low: null-deref
}
