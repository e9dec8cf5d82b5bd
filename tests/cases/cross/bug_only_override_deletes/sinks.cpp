#include "sink.h"
struct Discard : Sink { void take(Message *message) override; };
void Discard::take(Message *message) { delete message; }
