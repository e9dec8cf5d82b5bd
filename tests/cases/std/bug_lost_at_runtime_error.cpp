// A runtime error is one that no caller can rule out. A logic error is the caller's own mistake.
#include <stdexcept>

struct Record { int size; };
struct ShortInput : std::runtime_error { using std::runtime_error::runtime_error; };

struct Reader {
    const char *at, *end;
    int next();
    int at_mark();
    Record *record();
    Record *marked();
    Record *checked();
};

int Reader::next()
{
    if (end - at < 1)
        throw ShortInput("short input");
    return *at++;
}

int Reader::at_mark()
{
    if (end - at < 2)
        throw std::logic_error("no mark is set");
    return at[1];
}

Record *Reader::record()
{
    Record *record = new Record; // expect: new-leak
    record->size = next();
    return record;
}

Record *Reader::marked()
{
    Record *record = new Record; // expect-medium: new-leak
    record->size = at_mark();
    return record;
}

int skip(Reader &reader) { return reader.next() + reader.at_mark(); }
