// lock() reports expiry with an empty pointer and not with the exception that is caught here.
#include <cstdio>
#include <memory>
#include <vector>

struct Sensor {
    int channel = 0;
    double reading = 0;
};

class Dashboard {
public:
    void watch(const std::shared_ptr<Sensor> &sensor) { sensors_.push_back(sensor); }
    double total() const;

private:
    std::vector<std::weak_ptr<Sensor>> sensors_;
};

double Dashboard::total() const
{
    double sum = 0;
    for (const auto &weak : sensors_) {
        try {
            std::shared_ptr<Sensor> sensor = weak.lock();
            sum += sensor->reading; // expect-medium: null-deref
        } catch (const std::bad_weak_ptr &) {
            std::puts("a sensor was unplugged");
        }
    }
    return sum;
}
