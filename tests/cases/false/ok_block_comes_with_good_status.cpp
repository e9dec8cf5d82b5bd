// The status is too intricate for a summary, which so loses that a block comes only with a good one.
struct Status {
    const char *message;
    Status(const char *message) : message(message) {}
    Status(const Status &);
    bool ok() const { return message == nullptr; }
};

unsigned word(int index);

Status read_block(char **block)
{
    *block = nullptr;
    unsigned sum = 0;
    for (int i = 0; i < 16; i++)
        sum = sum * 31 + word(i);
    if (sum % 7 != word(16))
        return "bad checksum";
    *block = new char[64];
    if (sum % 11 != word(17)) {
        delete[] *block;
        *block = nullptr;
        return "bad type";
    }
    return nullptr;
}

char *first_block()
{
    char *block;
    Status status = read_block(&block);
    if (!status.ok())
        return nullptr;
    return block;
}
