// After a copy assignment two pointers share the object.
#include <memory>

int sharing_level()
{
    std::shared_ptr<int> owner(new int(1)), guest;
    guest = owner;
    int level;
    if (owner.use_count() == 2)
        level = 1;
    return level; // known-false: uninit-return
}
