// This caller makes `fcntl` return a descriptor, which is dropped.
#include <fcntl.h>

int control(int descriptor, int command)
{
    return fcntl(descriptor, command, 10) == -1 ? -1 : 0; // expect: fd-leak
}

int move_up(int descriptor)
{
    return control(descriptor, F_DUPFD);
}
