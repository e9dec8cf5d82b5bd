#include <stdexcept>
static void parse(int token)
{
    if (token < 0)
        throw std::invalid_argument("negative");
}
bool accepts(int token)
{
    int *state = new int(0);
    bool ok = true;
    try {
        parse(token);
    } catch (const std::exception &) {
        ok = false;
    }
    delete state;
    return ok;
}
