#include <vector>
struct Task { int priority; };
int first_priority()
{
    std::vector<Task *> tasks;
    Task *task = new Task{3};
    tasks.push_back(task);
    delete task;
    return tasks[0]->priority; // expect: use-after-delete
}
