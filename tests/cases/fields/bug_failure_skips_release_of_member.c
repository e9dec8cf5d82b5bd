// The only function that closes the descriptor returns before that when a write fails.
#include <fcntl.h>
#include <unistd.h>

struct output { int fd; long size; };

int output_begin(struct output *output, const char *path)
{
    output->fd = open(path, O_WRONLY); // expect-medium: fd-leak
    return output->fd;
}

int output_finish(struct output *output)
{
    if (ftruncate(output->fd, output->size) != 0)
        return -1;
    close(output->fd);
    output->fd = -1;
    return 0;
}
