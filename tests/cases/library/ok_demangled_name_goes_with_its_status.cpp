// There is a name exactly when the status is 0.
#include <cstdio>
#include <cstdlib>
#include <cxxabi.h>

void print_symbol(const char *symbol)
{
    int status = -1;
    char *name = abi::__cxa_demangle(symbol, nullptr, nullptr, &status);
    if (status != 0)
        return;
    std::puts(name);
    std::free(name);
}
