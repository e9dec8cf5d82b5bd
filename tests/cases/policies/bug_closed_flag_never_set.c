#include <stdio.h>
void serve(FILE *log)
{
    int closed = 0, command;
    while ((command = getchar()) != EOF)
        if (command == 'q' && !closed)
            fclose(log); // expect: stream-double-close
}
