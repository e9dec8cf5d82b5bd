void warn_user(const char *text);
int share(int parts)
{
    if (parts == 0)
        warn_user("no parts");
    return 100 / parts; // expect: div-by-zero
}
