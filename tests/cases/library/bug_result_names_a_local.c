// inet_ntop returns its buffer, which is a local here.
#include <arpa/inet.h>

const char *address_text(const struct in_addr *address)
{
    char text[INET_ADDRSTRLEN];
    return inet_ntop(AF_INET, address, text, sizeof text); // expect: stack-escape
}
