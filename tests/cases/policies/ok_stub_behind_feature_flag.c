// In a build without the feature, no connection is secure.
#include <stddef.h>
struct cipher { int block_size; };
struct connection { int is_secure; };
static struct cipher *cipher_of(struct connection *connection) { return NULL; }
int padding(struct connection *connection)
{
    if (!connection->is_secure)
        return 0;
    return cipher_of(connection)->block_size;
}
