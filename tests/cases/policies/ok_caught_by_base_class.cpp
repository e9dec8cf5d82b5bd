struct Error { virtual ~Error() {} };
struct ParseError : Error {};
static void parse(int token)
{
    if (token < 0)
        throw ParseError();
}
bool accepts(int token)
{
    int *state = new int(0);
    bool ok = true;
    try {
        parse(token);
    } catch (const Error &) {
        ok = false;
    }
    delete state;
    return ok;
}
