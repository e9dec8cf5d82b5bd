// A declaration says that the result points into the argument, which is then deleted.
struct Record {
    char text[32];
};
const char *name_of(const Record *record [[clang::lifetimebound]]);

char initial()
{
    Record *record = new Record();
    const char *name = name_of(record);
    delete record;
    return name[0]; // expect: use-after-delete
}
