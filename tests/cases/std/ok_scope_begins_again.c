// A block's local has the same address in every round, and is alive in each.
void fill(int *cell);

int total(int rounds, const int *given)
{
    int sum = 0;
    for (int i = 0; i < rounds; i++) {
        int own;
        const int *cell = given;
        fill(&own);
        if (own < 0)
            continue;
        if (!cell)
            cell = &own;
        sum += *cell;
    }
    return sum;
}

int replaced_before_use(int *kept)
{
    int *cell;
    {
        int own = 1;
        cell = &own;
        fill(cell);
        cell = kept;
    }
    return *cell;
}
