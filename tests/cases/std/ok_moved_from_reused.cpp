// A moved-from object may be given a new value.
#include <string>
#include <utility>
#include <vector>

struct Job { std::string name; std::vector<int> steps; };
void announce(const std::string &name);
void read_name(std::string &name);
void submit(Job job);

std::vector<std::string> split(const std::string &line)
{
    std::vector<std::string> words;
    std::string word;
    for (char c : line) {
        if (c != ' ') {
            word += c;
        } else if (!word.empty()) {
            words.push_back(std::move(word));
            word.clear();
        }
    }
    words.push_back(std::move(word));
    return words;
}

void read_again(std::vector<std::string> &names, std::string name)
{
    names.push_back(std::move(name));
    read_name(name);
    announce(name);
}

void swapped(std::string &first, std::string &second)
{
    std::string held = std::move(first);
    first = std::move(second);
    second = std::move(held);
    announce(first);
    announce(second);
}

std::string name_taken_first(Job job)
{
    std::string name = std::move(job.name);
    submit(std::move(job));
    return name;
}
