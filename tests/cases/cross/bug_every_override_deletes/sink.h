struct Message { int id; };
struct Sink { virtual void take(Message *message) = 0; };
