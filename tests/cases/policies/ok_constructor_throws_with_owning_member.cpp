// The members that were built are destroyed when the constructor throws.
#include <memory>
#include <stdexcept>
bool is_ready();
class Buffer {
public:
    Buffer() : bytes(new char[64])
    {
        if (!is_ready())
            throw std::runtime_error("not ready");
    }

private:
    std::unique_ptr<char[]> bytes;
};
void use() { Buffer buffer; }
