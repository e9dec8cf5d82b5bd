#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/event.h>
#include <event2/listener.h>
#include <stdio.h>

void on_read(struct bufferevent *connection, void *data);
void on_timer(evutil_socket_t fd, short kinds, void *data);

void serve(struct event_base *base, int fd)
{
    struct bufferevent *connection = bufferevent_socket_new(base, fd, BEV_OPT_CLOSE_ON_FREE);
    bufferevent_setcb(connection, on_read, NULL, NULL, NULL); // expect: unchecked-alloc
    bufferevent_enable(connection, EV_READ);
}

void echo_lines(struct bufferevent *connection)
{
    char *line;
    while ((line = evbuffer_readln(bufferevent_get_input(connection), NULL, EVBUFFER_EOL_LF))) // expect: mem-leak
        puts(line);
}

void start_timer(struct event_base *base, const struct timeval *delay)
{
    struct event *timer = evtimer_new(base, on_timer, event_self_cbarg());
    if (timer)
        evtimer_add(timer, delay);
}

// The callback is given the listener, and may free it.
int listen_on(struct event_base *base, evconnlistener_cb on_accept, const struct sockaddr *address, int size)
{
    if (!on_accept)
        return -1;
    return evconnlistener_new_bind(base, on_accept, NULL, LEV_OPT_CLOSE_ON_FREE, -1, address, size) ? 0 : -1;
}

void hold_and_close(struct bufferevent *connection)
{
    bufferevent_incref(connection);
    bufferevent_free(connection);
    bufferevent_decref(connection);
}

int family_of(const char *host)
{
    struct evutil_addrinfo *found;
    if (evutil_getaddrinfo(host, NULL, NULL, &found) != 0) // expect: mem-leak
        return -1;
    return found->ai_family;
}
