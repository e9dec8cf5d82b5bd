# Numbers that an operation does not accept.

prop div-by-zero := (zeroes; divisor; v == 0; never) {
    message "division by {value}, which is zero"
    cwe 369
    aliases core.DivideZero, core.DivideByZero, arithmetic
    title "Integer division by zero"
    what """
        The divisor of an integer `/` or `%` is zero on this path: the program set it to zero, or tested it and went
        on when it was zero.
    """
    why """
        The behaviour is undefined. On x86 the process dies of `SIGFPE`; elsewhere it goes on with a wrong result.
    """
    faulty """
        int share(int total, int has_members)
        {
            int members = 0;
            if (has_members)
                members = 4;
            return total / members;
        }
    """
    fixed """
        int share(int total, int has_members)
        {
            int members = 0;
            if (has_members)
                members = 4;
            return members ? total / members : 0;
        }
    """
}

prop bad-shift := (constant; shift-amount; v < 0 or v >= width; never) {
    message "shift by {value}, which is negative or at least the width of the type"
    cwe 1335
    aliases core.UndefinedBinaryOperatorResult, core.BitwiseShift, arithmetic
    title "Shift by a negative or too large amount"
    what "A value is shifted by a negative amount, or by as many bits as its type has or more."
    why """
        The behaviour is undefined, and processors really differ: some take the amount modulo the width, and others
        give zero.
    """
    faulty """
        unsigned long long limit(int wide)
        {
            int bits = 16;
            if (wide)
                bits = 32;
            return 1u << bits;
        }
    """
    fixed """
        unsigned long long limit(int wide)
        {
            int bits = 16;
            if (wide)
                bits = 32;
            return 1ull << bits;
        }
    """
}

prop vla-size :=
    (constant; array-size; v <= 0; never),
    (tested; array-size; v == 0; never),
    (uninit; array-size; true; never)
{
    message "the size of this variable-length array, {value}, is zero, negative or uninitialized"
    cwe 758
    aliases core.VLASize, arithmetic
    wins-over uninit-operand, uninit-assign, uninit-index, uninit-arg
    title "Variable-length array of invalid size"
    what "A variable-length array is declared with a size that is zero, negative or uninitialized."
    why """
        The behaviour is undefined. A negative size moves the stack pointer the wrong way, so that the array
        overlaps live data.
    """
    faulty """
        void fill(char *buffer, int size);

        void render(int wide)
        {
            int size = 0;
            if (wide)
                size = 132;
            char line[size];
            fill(line, size);
        }
    """
    fixed """
        void fill(char *buffer, int size);

        void render(int wide)
        {
            int size = 80;
            if (wide)
                size = 132;
            char line[size];
            fill(line, size);
        }
    """
}
