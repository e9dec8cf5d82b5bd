// The callee fails when the queue is full.
#include <sys/socket.h>
struct queue { int count; int descriptor; };
struct server { int socket; struct queue *queue; };
static int enqueue(struct server *server, int descriptor)
{
    if (!server->queue || server->queue->count == 1)
        return -1;
    server->queue->descriptor = descriptor;
    server->queue->count++;
    return 0;
}
int serve(struct server *server)
{
    int client = accept(server->socket, 0, 0); // expect: fd-leak
    if (client < 0)
        return -1;
    if (enqueue(server, client) != 0)
        return -1;
    return 0;
}
