#include <vector>
int total(int count)
{
    std::vector<int *> cells;
    for (int i = 0; i < count; i++)
        cells.push_back(new int(i));
    int sum = 0;
    for (int *cell : cells) {
        sum += *cell;
        delete cell;
    }
    return sum;
}
