#include <stddef.h>
struct cipher { int block_size; };
struct connection { int is_secure; };
static struct cipher *cipher_of(struct connection *connection) { return NULL; }
int padding(struct connection *connection)
{
    return cipher_of(connection)->block_size; // expect: null-deref
}
