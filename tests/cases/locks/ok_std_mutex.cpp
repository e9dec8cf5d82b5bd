// flags: -std=c++17
// Guards that release early, adopt, defer, move and wait, and a recursive mutex.
#include <condition_variable>
#include <mutex>
#include <shared_mutex>

void work();

struct Shared {
    std::mutex first, second;
    std::recursive_mutex nested;
    std::shared_mutex table;
    std::condition_variable changed;
    int value = 0;
};

void early(Shared &shared)
{
    std::unique_lock<std::mutex> guard(shared.first);
    if (shared.value == 0)
        return;
    guard.unlock();
    work();
    std::lock_guard<std::mutex> again(shared.first);
}

void adopted(Shared &shared)
{
    std::lock(shared.first, shared.second);
    std::lock_guard<std::mutex> first(shared.first, std::adopt_lock), second(shared.second, std::adopt_lock);
    shared.value++;
}

void both(Shared &shared)
{
    { std::scoped_lock guard(shared.first, shared.second); shared.value++; }
    { std::scoped_lock guard(shared.first, shared.second); shared.value++; }
}

void tried(Shared &shared)
{
    std::unique_lock<std::mutex> guard(shared.first, std::try_to_lock);
    if (!guard.owns_lock())
        guard.lock();
    shared.changed.wait(guard, [&] { return shared.value > 0; });
}

std::unique_lock<std::mutex> handed_out(Shared &shared)
{
    std::unique_lock<std::mutex> guard(shared.second);
    shared.value++;
    return guard;
}

static void inner(Shared &shared) { std::lock_guard<std::recursive_mutex> guard(shared.nested); }

void outer(Shared &shared)
{
    std::lock_guard<std::recursive_mutex> guard(shared.nested);
    inner(shared);
    std::shared_lock<std::shared_mutex> reader(shared.table);
}
