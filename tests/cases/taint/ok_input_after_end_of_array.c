// The array ends at its null, before the input.
#include <stdlib.h>
#include <unistd.h>

void list_folder(void)
{
    char *arguments[] = {"ls", NULL, getenv("FOLDER")};
    execv("/bin/ls", arguments);
}
