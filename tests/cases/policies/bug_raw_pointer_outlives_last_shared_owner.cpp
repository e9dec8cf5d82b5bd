// The only owner lets go.
#include <memory>
int read()
{
    int *raw = new int(1);
    std::shared_ptr<int> owner(raw);
    owner.reset();
    return *raw; // expect: use-after-delete
}
