#include <map>
#include <memory>
#include <stdexcept>
#include <vector>

struct Track {
    int length;
};

int next_length();

struct Sweeper {
    std::vector<Track *> &tracks;
    ~Sweeper()
    {
        for (Track *track : tracks)
            delete track;
    }
};

void swept_by_guard(unsigned reserved)
{
    std::vector<Track *> tracks(reserved);
    Sweeper sweeper{tracks};
    tracks.push_back(new Track);
    if (next_length() < 0)
        throw std::runtime_error("truncated");
}

std::vector<Track *> last_is_taken_back(unsigned reserved)
{
    std::vector<Track *> tracks(reserved);
    tracks.push_back(new Track);
    if (next_length() < 0) {
        delete tracks.back();
        throw std::runtime_error("truncated");
    }
    return tracks;
}

void freed_by_index(unsigned reserved)
{
    std::vector<Track *> tracks(reserved);
    tracks.push_back(new Track);
    for (unsigned i = 0; i < tracks.size(); i++)
        delete tracks[i];
}

class Album {
    std::map<int, std::unique_ptr<Track>> owned;
    std::map<int, Track *> plain;

public:
    Album();
    ~Album();
};

Album::Album()
{
    owned.insert(std::pair<const int, std::unique_ptr<Track>>(1, new Track));
    if (next_length() < 0)
        throw std::runtime_error("truncated");
    plain.insert(std::pair<const int, Track *>(1, new Track));
}
