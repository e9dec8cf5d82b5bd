// A null pointer with a length is how these two calls are meant to be made.
#include <linux/if_alg.h>
#include <stddef.h>
#include <sys/socket.h>

int set_tag_length(int cipher)
{
    return setsockopt(cipher, SOL_ALG, ALG_SET_AEAD_AUTHSIZE, NULL, 16);
}

long discard(int connection)
{
    return recv(connection, NULL, 512, MSG_TRUNC);
}
