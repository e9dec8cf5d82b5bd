struct flags { unsigned ready : 1, mode : 3; };
int is_fast(void)
{
    struct flags flags;
    flags.ready = 1;
    if (flags.mode == 2) // expect: uninit-branch
        return 1;
    return 0;
}
