// A macro's test decides that the pointer is cleared, but the use is the function's own and has no test.
#include <stdlib.h>
struct job { char *name; };

#define CLEAR(pointer)      \
    do {                    \
        if (pointer) {      \
            free(pointer);  \
            pointer = NULL; \
        }                   \
    } while (0)

char initial(struct job *job)
{
    if (!job->name)
        return 0;
    CLEAR(job->name);
    return job->name[0]; // expect: null-deref
}
