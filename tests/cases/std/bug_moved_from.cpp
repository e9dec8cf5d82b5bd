// The contents of an object are read after they were moved away.
#include <string>
#include <utility>
#include <vector>

struct Job { std::string name; std::vector<int> steps; };
void announce(const std::string &name);
void submit(Job job);

void stored_then_announced(std::vector<std::string> &names, std::string name)
{
    names.push_back(std::move(name));
    announce(name); // expect: use-after-move
}

std::size_t member_of_moved_struct(Job job)
{
    submit(std::move(job));
    return job.steps.size(); // expect: use-after-move
}

void moved_in_every_round(std::vector<std::string> &names, std::string name, int count)
{
    for (int i = 0; i < count; i++)
        names.push_back(std::move(name)); // expect: use-after-move
}

struct Worker {
    Worker(std::vector<int> steps);
    std::vector<int> steps_;
    int first_;
};

Worker::Worker(std::vector<int> steps) : steps_(std::move(steps)), first_(steps[0]) {} // expect: use-after-move
