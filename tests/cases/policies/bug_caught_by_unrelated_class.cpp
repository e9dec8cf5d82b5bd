struct IoError {};
struct ParseError {};
static void parse(int token)
{
    if (token < 0)
        throw ParseError();
}
bool accepts(int token)
{
    int *state = new int(0); // expect: new-leak
    bool ok = true;
    try {
        parse(token);
    } catch (const IoError &) {
        ok = false;
    }
    delete state;
    return ok;
}
