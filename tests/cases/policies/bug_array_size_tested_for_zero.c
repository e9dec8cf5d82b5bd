#include <stdio.h>
void fill(char *buffer, int size);
void show(int size)
{
    if (size == 0)
        puts("empty");
    char buffer[size]; // expect: vla-size
    fill(buffer, size);
}
