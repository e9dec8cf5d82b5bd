// The destructor does not run for an object that was never built.
#include <stdexcept>
bool is_ready();
class Buffer {
public:
    Buffer() : bytes(new char[64]) // expect: new-leak
    {
        if (!is_ready())
            throw std::runtime_error("not ready");
    }
    ~Buffer() { delete[] bytes; }

private:
    char *bytes;
};
void use() { Buffer buffer; }
