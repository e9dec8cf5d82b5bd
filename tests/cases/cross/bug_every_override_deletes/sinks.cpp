#include "sink.h"
int total;
struct Discard : Sink { void take(Message *message) override; };
struct Count : Sink { void take(Message *message) override; };
struct Add : Sink { void take(Message *message) override; };
void Discard::take(Message *message) { delete message; }
void Count::take(Message *message) { total++; delete message; }
void Add::take(Message *message) { total += message->id; delete message; }
