struct Error {};
struct ParseError : Error {};
static void parse(int token)
{
    if (token < 0)
        throw ParseError();
}
void consume(int token)
{
    int *state = new int(0);
    try {
        parse(token);
    } catch (const Error &) {
        delete state;
    }
    delete state; // expect: double-delete
}
