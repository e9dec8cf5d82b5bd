// One of two owners lets go.
#include <memory>
int read()
{
    int *raw = new int(1);
    std::shared_ptr<int> owner(raw);
    std::shared_ptr<int> copy = owner;
    owner.reset();
    return *raw;
}
