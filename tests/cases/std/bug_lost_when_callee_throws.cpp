// The reader throws on short input, and nothing then deletes the record.
struct Record { int size; };

struct Reader {
    const char *at, *end;
    int next();
    Record *record();
};

int Reader::next()
{
    if (end - at < 1)
        throw "short input";
    return *at++;
}

Record *Reader::record()
{
    Record *record = new Record; // expect-medium: new-leak
    record->size = next();
    return record;
}

int skip(Reader &reader) { return reader.next(); }
