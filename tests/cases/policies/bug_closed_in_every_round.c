// The loop goes on because of another call, not because `close` failed.
#include <unistd.h>

void drain(int input, int output)
{
    char byte;
    while (read(input, &byte, 1) > 0)
        close(output); // expect: fd-double-close
}
