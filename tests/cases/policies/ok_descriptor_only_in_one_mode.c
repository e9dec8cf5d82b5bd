// A folder is made in one mode and a file in the other, each after as many tries as it takes.
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
void shuffle(char *letters, int count);

static int make_temporary(char *path, int length, int mode)
{
    unsigned tries = 1000;
    do {
        for (int at = 0; at < length; at += 16)
            for (int i = 0; i < 16 && at + i != length; i++)
                shuffle(path + at, i);
        switch (mode) {
        case 1: {
            int fd = open(path, O_CREAT | O_EXCL | O_RDWR, 0600);
            if (fd != -1 || errno != EEXIST)
                return fd;
            break;
        }
        case 2:
            if (mkdir(path, 0700) == 0)
                return 0;
            if (errno != EEXIST)
                return -1;
            break;
        }
    } while (--tries);
    return -1;
}

int make_file(char *path, int length) { return make_temporary(path, length, 1); }
char *make_folder(char *path, int length) { return make_temporary(path, length, 2) == -1 ? 0 : path; }
