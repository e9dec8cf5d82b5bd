// Entries that are used after they were erased, or after their map has gone.
#include <map>
#include <set>
#include <string>
#include <unordered_map>

struct Peer { int port; };

int erase_by_key(std::map<std::string, Peer> &peers, const std::string &name)
{
    Peer &peer = peers[name];
    peers.erase(name);
    return peer.port; // expect: use-after-delete
}

int erase_after_find(std::unordered_map<long, Peer> &peers, long id)
{
    auto entry = peers.find(id);
    if (entry == peers.end())
        return 0;
    peers.erase(id);
    return entry->second.port; // expect: use-after-delete
}

int smallest_after_clear(std::set<int> &ports)
{
    const int &smallest = *ports.begin();
    ports.clear();
    return smallest; // expect: use-after-delete
}

int outlives_map(const std::string &name)
{
    Peer *peer;
    {
        std::map<std::string, Peer> peers;
        peer = &peers[name];
    }
    return peer->port; // expect: use-after-delete
}

void drop_closed(std::map<int, Peer> &peers)
{
    for (auto &[id, peer] : peers) // expect: use-after-delete
        if (peer.port == 0)
            peers.erase(id);
}
