#include <map>
#include <stdexcept>
#include <string>
#include <vector>

struct Track {
    int length;
};

void publish(const std::vector<Track *> &tracks);
int next_length();

void load(const int *lengths, unsigned count, unsigned reserved)
{
    std::vector<Track *> tracks(reserved);
    for (unsigned i = 0; i < count; i++) {
        if (lengths[i] < 0)
            throw std::runtime_error("negative length");
        tracks.push_back(new Track); // expect: new-leak
        tracks.back()->length = lengths[i];
    }
    publish(tracks);
}

class Album {
    std::multimap<std::string, Track *> tracks;

public:
    explicit Album(const std::string &title);
    ~Album();
};

Album::Album(const std::string &title)
{
    tracks.insert(std::multimap<std::string, Track *>::value_type(title, new Track)); // expect: new-leak
    if (next_length() < 0)
        throw std::runtime_error("truncated");
}
