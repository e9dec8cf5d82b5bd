struct Message { int id; };
struct Sink { virtual void take(Message *message) = 0; };
struct Discard : Sink { void take(Message *message) override; };
struct Keep : Sink { Message *last; void take(Message *message) override; };
void Discard::take(Message *message) { delete message; }
void Keep::take(Message *message) { last = message; }
void post(Sink &sink) { sink.take(new Message{1}); }
