int position_of(const int *values, int count, int wanted)
{
    int found = 0, position;
    for (int i = 0; i < count && !found; i++)
        if (values[i] == wanted) {
            position = i;
            found = 1;
        }
    return found ? 0 : position + 1; // expect: uninit-operand
}
