#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/event.h>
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
