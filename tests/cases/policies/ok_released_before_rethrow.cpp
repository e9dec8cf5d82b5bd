static void check(int size)
{
    if (size > 80)
        throw size;
}
char *line(int size)
{
    char *text = new char[81];
    try {
        check(size);
    } catch (...) {
        delete[] text;
        throw;
    }
    return text;
}
