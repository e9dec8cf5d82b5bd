// Inserting, and erasing other entries, leave an entry where it is.
#include <map>
#include <string>
#include <utility>

struct Peer { int port; };
void connect_all(std::map<int, Peer *> &peers);

int rename(std::map<std::string, Peer> &peers, const std::string &from, const std::string &to)
{
    Peer &renamed = peers[to];
    renamed = peers[from];
    peers.erase(from);
    peers.insert({"spare", Peer{}});
    return renamed.port;
}

int entries_move_with_the_map(std::map<std::string, Peer> &kept)
{
    Peer *peer;
    {
        std::map<std::string, Peer> made;
        peer = &made["first"];
        kept.swap(made);
    }
    return peer->port;
}

static void set_all(std::map<int, Peer *> &peers, Peer *peer)
{
    for (auto &entry : peers)
        entry.second = peer;
}

int filled_by_callee(Peer *peer)
{
    std::map<int, Peer *> peers;
    peers[1] = nullptr;
    set_all(peers, peer);
    return peers[1]->port;
}

std::size_t kept_if_present(std::map<int, std::string> &names, std::string name)
{
    return names.try_emplace(1, std::move(name)).second ? 0 : name.size();
}

void drop_partners(std::map<int, Peer> &peers)
{
    for (auto &entry : peers)
        if (entry.second.port != entry.first)
            peers.erase(entry.second.port);
}

int found_twice(std::map<int, Peer> &peers, int id)
{
    int port;
    if (peers.find(id) != peers.end())
        port = 80;
    return peers.find(id) != peers.end() ? port : 0;
}

int not_empty_after_adding(std::map<int, Peer> &peers, std::string name)
{
    peers[1] = Peer{};
    name += ":";
    int port;
    if (!peers.empty() && !name.empty())
        port = 80;
    return port;
}
