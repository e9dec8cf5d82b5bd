// A log line is no check: its destructor returns. After a check, a null is only a doubtful defect.
void write_line(const char *text);

struct Line {
    const char *text = "";
    Line &operator<<(const char *more) { text = more; return *this; }
    explicit operator bool() const { return false; }
    ~Line() { write_line(text); }
};

#define LOG Line()
#define EXPECT(test) (test) || Line()

void reset_logged(int *counter)
{
    if (!counter)
        LOG << "no counter";
    *counter = 0; // expect: null-deref
}

void reset_expected(int *total, bool is_counted)
{
    int *counter = nullptr;
    if (is_counted)
        counter = total;
    EXPECT(counter != nullptr) << "no counter";
    *counter = 0; // expect-medium: null-deref
}
