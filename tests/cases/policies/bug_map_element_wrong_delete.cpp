#include <map>
void cache_row()
{
    std::map<int, char *> rows;
    rows[7] = new char[80];
    delete rows[7]; // expect: mismatched-dealloc
}
