#include <list>
#include <memory>
struct Sensor { int value; };
int after_reset()
{
    std::unique_ptr<Sensor> owner(new Sensor{1});
    Sensor *raw = owner.get();
    owner.reset();
    return raw->value;
}
int after_release()
{
    std::unique_ptr<Sensor> owner(new Sensor{1});
    return owner.release()->value;
}
int after_erase(std::list<Sensor *> &sensors)
{
    auto first = sensors.begin();
    sensors.erase(first);
    return (*first)->value;
}
