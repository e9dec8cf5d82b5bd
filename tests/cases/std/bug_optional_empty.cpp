// Optionals that the function itself has left, made or found empty.
#include <cstdio>
#include <optional>
#include <string>

std::optional<std::string> setting(const char *name);

std::size_t warns_and_goes_on()
{
    std::optional<std::string> home = setting("home");
    if (!home)
        std::puts("no home");
    return home->size(); // expect: empty-optional
}

long after_reset(std::optional<long> &limit)
{
    limit.reset();
    return *limit; // expect: empty-optional
}

static int twice(const std::optional<int> &number) { return 2 * *number; }

int passes_nothing() { return twice(std::nullopt); } // expect: empty-optional
