// A missing file ends the program unless the caller allows it, however many checks follow.
#include <fcntl.h>
#include <stdlib.h>
int check(int fd, int step);
#define REQUIRE(n) if (check(fd, n) < 0 && check(fd, n + 10) < 0) exit(1);

static int open_archive(const char *path, int *kind, int may_be_missing)
{
    int fd = open(path, O_RDONLY);
    if (fd == -1) {
        if (may_be_missing)
            return -1;
        exit(1);
    }
    REQUIRE(0) REQUIRE(1) REQUIRE(2) REQUIRE(3) REQUIRE(4) REQUIRE(5) REQUIRE(6) REQUIRE(7) REQUIRE(8) REQUIRE(9)
    REQUIRE(20) REQUIRE(21) REQUIRE(22) REQUIRE(23) REQUIRE(24) REQUIRE(25) REQUIRE(26) REQUIRE(27) REQUIRE(28)
    *kind = check(fd, 100);
    return fd;
}

int kind_of(const char *path, int *fd)
{
    int kind;
    *fd = open_archive(path, &kind, 0);
    return kind;
}

int is_there(const char *path, int *kind) { return open_archive(path, kind, 1); }
