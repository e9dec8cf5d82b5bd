#include <fcntl.h>
#include <openssl/bio.h>

void read_from(BIO *source, const char *path)
{
    int fd = open(path, O_RDONLY);
    if (fd >= 0)
        BIO_set_fd(source, fd, BIO_CLOSE);
}
