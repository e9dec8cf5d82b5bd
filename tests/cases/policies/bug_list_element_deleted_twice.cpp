#include <list>
struct Task { int priority; };
void run_one()
{
    std::list<Task *> tasks;
    tasks.push_back(new Task{1});
    delete tasks.front();
    delete tasks.back(); // expect: double-delete
}
