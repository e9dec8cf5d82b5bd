// The callee fails only if the server was never set up.
#include <sys/socket.h>
struct queue { int count; int descriptor; };
struct server { int socket; struct queue *queue; };
static int enqueue(struct server *server, int descriptor)
{
    if (!server->queue)
        return -1;
    server->queue->descriptor = descriptor;
    server->queue->count++;
    return 0;
}
int serve(struct server *server)
{
    int client = accept(server->socket, 0, 0);
    if (client < 0)
        return -1;
    if (enqueue(server, client) != 0)
        return -1;
    return 0;
}
