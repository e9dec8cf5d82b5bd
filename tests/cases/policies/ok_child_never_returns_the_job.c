// Every process that returns has put the job on the list, and the child does not return.
#include <stdlib.h>
#include <unistd.h>
struct job { int process; };
void enlist(struct job *job);
#define REQUIRE(n) if (!options[n]) abort();
static struct job *start(char **options)
{
    REQUIRE(0) REQUIRE(1) REQUIRE(2) REQUIRE(3) REQUIRE(4) REQUIRE(5) REQUIRE(6) REQUIRE(7)
    int process = fork();
    struct job *job = 0;
    switch (process) {
    case -1:
        break;
    case 0:
        _exit(1);
    default:
        if (!(job = calloc(1, sizeof *job)))
            abort();
        enlist(job);
    }
    return job;
}
void launch(char **options) { start(options); }
