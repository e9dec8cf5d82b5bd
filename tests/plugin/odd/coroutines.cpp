// flags: -std=c++20
#include <coroutine>

struct Task {
  struct promise_type {
    Task get_return_object() { return {}; }
    std::suspend_never initial_suspend() { return {}; }
    std::suspend_never final_suspend() noexcept { return {}; }
    std::suspend_always yield_value(int) { return {}; }
    void return_void() {}
    void unhandled_exception() {}
  };
};

struct Resource {
  Resource();
  ~Resource();
};

Task count(int limit) {
  Resource resource;
  for (int i = 0; i < limit; ++i)
    co_yield i;
  if (limit > 3)
    co_return;
  co_await std::suspend_always{};
}
