#include <memory>
struct Widget { int width; };
int width_after_reset()
{
    auto owner = std::make_unique<Widget>();
    Widget *widget = owner.get();
    owner.reset();
    return widget->width; // expect: use-after-delete
}
