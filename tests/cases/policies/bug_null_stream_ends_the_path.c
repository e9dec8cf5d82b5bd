// Where fdopen fails the program crashes, so the descriptor is no second defect.
#include <fcntl.h>
#include <stdio.h>
int first_character(const char *path)
{
    int descriptor = open(path, O_RDONLY);
    if (descriptor < 0)
        return -1;
    FILE *file = fdopen(descriptor, "r");
    int character = fgetc(file); // expect: stream-null
    fclose(file);
    return character;
}
