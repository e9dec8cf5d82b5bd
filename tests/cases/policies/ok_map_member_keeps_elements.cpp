#include <map>
struct Session { int user; };
class Registry {
    std::map<int, Session *> sessions;
public:
    void open(int id, int user);
    void close(int id);
};
void Registry::open(int id, int user) { sessions[id] = new Session{user}; }
void Registry::close(int id)
{
    delete sessions[id];
    sessions.erase(id);
}
