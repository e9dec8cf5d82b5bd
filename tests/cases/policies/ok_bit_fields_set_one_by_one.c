struct flags { unsigned ready : 1, mode : 3, spare : 4; };
int mode_after_setup(int mode)
{
    struct flags flags;
    flags.ready = 1;
    flags.mode = mode;
    return flags.ready ? flags.mode : -1;
}
