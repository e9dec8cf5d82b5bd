// The warning is published while the bus is locked, and publishing locks it.
#include <pthread.h>

enum { TOPIC_COUNT = 16, TOPIC_WARNINGS = 0 };

static pthread_mutex_t bus_mutex = PTHREAD_MUTEX_INITIALIZER;
static unsigned subscribers[TOPIC_COUNT];
static unsigned published[TOPIC_COUNT];

void bus_publish(unsigned topic)
{
    if (topic >= TOPIC_COUNT)
        return;
    pthread_mutex_lock(&bus_mutex);
    published[topic]++;
    pthread_mutex_unlock(&bus_mutex);
}

int bus_unsubscribe(unsigned topic)
{
    int status = 0;

    if (topic >= TOPIC_COUNT)
        return -1;
    pthread_mutex_lock(&bus_mutex);
    if (subscribers[topic] == 0) {
        bus_publish(TOPIC_WARNINGS); // expect: double-lock
        status = -1;
    } else {
        subscribers[topic]--;
    }
    pthread_mutex_unlock(&bus_mutex);
    return status;
}
