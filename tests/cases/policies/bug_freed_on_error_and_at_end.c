#include <stdlib.h>
int prepare(int id);
int commit(int id);
int update(int id)
{
    char *scratch = malloc(32);
    int status = prepare(id);
    if (status == 0) {
        status = commit(id);
        if (status != 0)
            free(scratch);
    }
    free(scratch); // expect: double-free
    return status;
}
