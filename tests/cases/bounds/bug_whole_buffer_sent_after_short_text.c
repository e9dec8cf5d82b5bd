// The whole of a buffer is sent, though a literal has set only its start.
#include <string.h>
#include <unistd.h>

int greet(int peer)
{
    char greeting[32];
    strcpy(greeting, "hello");
    return write(peer, greeting, sizeof greeting) < 0; // expect: uninit-pointee-arg
}
