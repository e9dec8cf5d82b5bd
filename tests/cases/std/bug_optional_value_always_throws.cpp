// flags: -std=c++17
#include <optional>

int take_port(std::optional<int> &port)
{
    port.reset();
    return port.value(); // expect: empty-optional
}

int port_or_throw(bool is_secure)
{
    std::optional<int> port;
    if (is_secure)
        port = 443;
    return port.value();
}

bool throws_when_empty()
{
    std::optional<int> port;
    try {
        return port.value() == 0;
    } catch (const std::bad_optional_access &) {
        return true;
    }
}
