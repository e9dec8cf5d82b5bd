// Both owners are gone when the raw pointer is read. (With one owner it is found.)
#include <memory>

long ticket_number()
{
    long *raw = new long(12);
    {
        std::shared_ptr<long> desk(raw);
        std::shared_ptr<long> clerk = desk;
    }
    return *raw; // known-miss: use-after-delete
}
