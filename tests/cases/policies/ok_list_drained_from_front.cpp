#include <list>
struct Task { int priority; };
void run_two()
{
    std::list<Task *> tasks;
    tasks.push_back(new Task{1});
    tasks.push_back(new Task{2});
    while (!tasks.empty()) {
        delete tasks.front();
        tasks.pop_front();
    }
}
