void usage(void) __attribute__((noreturn));
void failed_check(const char *text) __attribute__((analyzer_noreturn));
int mask(int parts, int bits)
{
    if (parts == 0)
        usage();
    if (bits == 0)
        failed_check("bits");
    return 100 / parts + 64 / bits;
}
