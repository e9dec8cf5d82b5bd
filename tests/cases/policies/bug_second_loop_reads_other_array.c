int sum_of_squares(int count)
{
    int squares[16], cubes[16], sum = 0;
    if (count > 16)
        return -1;
    for (int i = 0; i < count; i++)
        squares[i] = i * i;
    for (int i = 0; i < count; i++)
        sum += cubes[i]; // expect: uninit-operand
    return sum;
}
