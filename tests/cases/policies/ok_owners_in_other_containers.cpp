#include <map>
#include <memory>
#include <string>
#include <vector>
struct Widget { int width; };
void add(std::vector<std::unique_ptr<Widget>> &widgets) { widgets.emplace_back(new Widget{1}); }
void name(std::map<std::string, Widget *> &widgets) { widgets.insert({"main", new Widget{2}}); }
int shared()
{
    std::shared_ptr<Widget> first(new Widget{3});
    std::shared_ptr<Widget> second = first;
    first.reset();
    return second->width;
}
