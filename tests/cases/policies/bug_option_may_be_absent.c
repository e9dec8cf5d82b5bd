#include <string.h>
#include <unistd.h>
int main(int argc, char **argv)
{
    const char *name = NULL;
    int option;
    while ((option = getopt(argc, argv, "n:")) != -1)
        if (option == 'n')
            name = optarg;
    return strlen(name) > 8; // expect: null-string-arg
}
