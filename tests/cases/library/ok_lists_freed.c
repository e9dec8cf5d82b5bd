// Lists that the library makes exist only after success, and are freed on each such path.
#include <dirent.h>
#include <netdb.h>
#include <stdlib.h>

int address_count(const char *host)
{
    struct addrinfo *list;
    int status = getaddrinfo(host, NULL, NULL, &list);
    if (status == EAI_AGAIN)
        status = getaddrinfo(host, NULL, NULL, &list);
    if (status != 0)
        return -1;
    int count = 0;
    for (struct addrinfo *entry = list; entry; entry = entry->ai_next)
        count++;
    freeaddrinfo(list);
    return count;
}

int entry_count(const char *folder)
{
    struct dirent **entries;
    int count = scandir(folder, &entries, NULL, alphasort);
    if (count < 0)
        return -1;
    for (int i = 0; i < count; i++)
        free(entries[i]);
    free(entries);
    return count;
}
