// Optionals that have a value wherever they are read.
#include <optional>
#include <string>

std::optional<std::string> setting(const char *name);
bool parse(const char *text, std::optional<int> &number);

std::size_t with_default()
{
    std::optional<std::string> home = setting("home");
    if (!home.has_value())
        home = "/";
    return home->size();
}

int emplaced(bool wanted)
{
    std::optional<int> number;
    if (wanted)
        number.emplace(3);
    std::optional<int> copy = number;
    return wanted ? *copy : 0;
}

int set_elsewhere(const char *text)
{
    std::optional<int> number;
    return parse(text, number) ? *number : 0;
}

int smallest(const int *values, int count)
{
    std::optional<int> least;
    for (int i = 0; i < count; i++)
        if (!least || values[i] < *least)
            least = values[i];
    return least == 0 ? *least : least.value_or(-1);
}
