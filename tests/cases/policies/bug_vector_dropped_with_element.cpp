#include <vector>
struct Task { int priority; };
int first_priority()
{
    std::vector<Task *> tasks;
    tasks.push_back(new Task{3}); // expect: new-leak
    return tasks.front()->priority;
}
