// The wrapper's null is for an empty file, and what is left of a failure ends the program.
#include <stdlib.h>
#include <sys/mman.h>
struct file { int descriptor; unsigned long size, header; };
static void *map(const struct file *file)
{
    void *bytes = mmap(0, file->size, PROT_READ, MAP_PRIVATE, file->descriptor, 0);
    return bytes == MAP_FAILED && file->size == 0 ? 0 : bytes;
}
int first_byte(const struct file *file)
{
    if (file->size < file->header + 4)
        abort();
    char *bytes = map(file);
    if (bytes == MAP_FAILED)
        abort();
    int first = *bytes;
    munmap(bytes, file->size);
    return first;
}
