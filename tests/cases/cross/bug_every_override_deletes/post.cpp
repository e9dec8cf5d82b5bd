// The class of the sink is not known, but each of the three deletes the message.
#include "sink.h"
int post(Sink &sink)
{
    Message *message = new Message{1};
    sink.take(message);
    return message->id; // expect: use-after-delete
}
