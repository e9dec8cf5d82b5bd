// `x = x` in a declaration quiets the compiler; the variable is only an output of the assembly.
unsigned long read_flags(void)
{
    unsigned long flags = flags;
    __asm__ volatile("" : "=r"(flags));
    return flags;
}

int copied_unset(void)
{
    int unset;
    int copy = unset; // expect: uninit-assign
    return copy;
}
