# Values that are used before anything sets them.

prop uninit-arg := (uninit; argument, callee; true; never) {
    message "{value} is uninitialized when this call uses it"
    cwe 457
    aliases core.CallAndMessage, uninit
    wins-over uninit-assign
    title "Uninitialized value in a call"
    what "An uninitialized value is passed to a function, or an uninitialized function pointer is called."
    why """
        The callee gets whatever the stack or a register held before, and the optimizer may assume that the path is
        never taken.
    """
    faulty """
        void set_speed(int speed);

        void start(int fast)
        {
            int speed;
            if (fast)
                speed = 9;
            set_speed(speed);
        }
    """
    fixed """
        void set_speed(int speed);

        void start(int fast)
        {
            int speed = 1;
            if (fast)
                speed = 9;
            set_speed(speed);
        }
    """
}

prop uninit-deref := (uninit; _ = *v, *v = _; true; never) {
    message "{value} is dereferenced while it is uninitialized"
    cwe 824
    aliases core.NullDereference, uninit
    wins-over uninit-arg, uninit-operand, uninit-assign
    title "Dereference of an uninitialized pointer"
    what "A load or store goes through a pointer that nothing has set on this path."
    why """
        It reads or overwrites whatever the leftover bytes happen to point to, so the damage shows far from its
        cause.
    """
    faulty """
        int wins, losses;

        void record(int won)
        {
            int *tally;
            if (won)
                tally = &wins;
            *tally += 1;
        }
    """
    fixed """
        int wins, losses;

        void record(int won)
        {
            int *tally = &losses;
            if (won)
                tally = &wins;
            *tally += 1;
        }
    """
}

prop uninit-operand := (uninit; operand; true; never) {
    message "{value} is uninitialized when it is used in arithmetic"
    cwe 457
    aliases core.UndefinedBinaryOperatorResult, uninit
    wins-over uninit-assign, uninit-return, uninit-arg, uninit-branch
    title "Arithmetic on an uninitialized value"
    what "An operand of arithmetic has not been set on this path."
    why """
        The result is garbage, and so is all that is computed from it. It often changes with the optimization level.
    """
    faulty """
        int price(int base, int express)
        {
            int fee;
            if (express)
                fee = 5;
            return base + fee;
        }
    """
    fixed """
        int price(int base, int express)
        {
            int fee = 0;
            if (express)
                fee = 5;
            return base + fee;
        }
    """
}

prop uninit-index := (uninit; index; true; never) {
    message "{value} is uninitialized when it is used as a subscript"
    cwe 457
    aliases core.uninitialized.ArraySubscript, uninit
    wins-over uninit-deref, uninit-operand, uninit-assign, uninit-return, uninit-arg
    title "Uninitialized subscript"
    what "An array is indexed by a value that has not been set on this path."
    why "The access can land anywhere in memory."
    faulty """
        int rates[2] = {10, 20};

        int rate(int peak)
        {
            int band;
            if (peak)
                band = 1;
            return rates[band];
        }
    """
    fixed """
        int rates[2] = {10, 20};

        int rate(int peak)
        {
            int band = 0;
            if (peak)
                band = 1;
            return rates[band];
        }
    """
}

prop uninit-assign := (uninit; assigned, stored; true; never) {
    message "{value} is uninitialized when its value is assigned"
    cwe 457
    aliases core.uninitialized.Assign, uninit
    title "Assignment of an uninitialized value"
    what """
        A number or pointer that has not been set is assigned to something. Copying a partly filled struct is not
        reported.
    """
    why """
        The garbage spreads to a place that looks initialized, and can disclose what the stack or heap held before.
    """
    faulty """
        void pick_port(int secure, int *out)
        {
            int port;
            if (secure)
                port = 443;
            *out = port;
        }
    """
    fixed """
        void pick_port(int secure, int *out)
        {
            int port = 80;
            if (secure)
                port = 443;
            *out = port;
        }
    """
}

prop uninit-branch := (uninit; branch; true; never) {
    message "this branch depends on {value}, which is uninitialized"
    cwe 457
    aliases core.uninitialized.Branch, uninit
    wins-over uninit-assign
    title "Branch on an uninitialized value"
    what """
        An `if`, a loop or a `switch` depends on a value that has not been set on this path, or on a comparison with
        one.
    """
    why "Either way may be taken, and it can differ from run to run and from build to build."
    faulty """
        void alarm_on(void);

        void check(int pressure)
        {
            int is_high;
            if (pressure > 100)
                is_high = 1;
            if (is_high)
                alarm_on();
        }
    """
    fixed """
        void alarm_on(void);

        void check(int pressure)
        {
            int is_high = 0;
            if (pressure > 100)
                is_high = 1;
            if (is_high)
                alarm_on();
        }
    """
}

prop uninit-block-capture := (uninit; captured; true; never) {
    message "{value} is uninitialized when this block captures it"
    cwe 457
    aliases core.uninitialized.CapturedBlockVariable, uninit
    wins-over uninit-assign, uninit-return, uninit-arg
    title "Block captures an uninitialized variable"
    what "A block (`-fblocks`) captures by value a variable that has not been set."
    why "The block copies the variable when it is made, so a later assignment does not reach it."
    faulty """
        // Compile with -fblocks.
        void defer(int (^task)(void));

        void schedule(void)
        {
            int retries;
            defer(^{ return retries; });
        }
    """
    fixed """
        // Compile with -fblocks.
        void defer(int (^task)(void));

        void schedule(void)
        {
            int retries = 3;
            defer(^{ return retries; });
        }
    """
}

prop uninit-return := (uninit; returned; true; never) {
    message "{value} is uninitialized when it is returned"
    cwe 457
    aliases core.uninitialized.UndefReturn, uninit
    wins-over uninit-assign
    title "Return of an uninitialized value"
    what "A function returns a value that has not been set on this path."
    why "The caller gets garbage. When that is a status code, failure can pass for success."
    faulty """
        int validate(int length)
        {
            int status;
            if (length > 255)
                status = -1;
            return status;
        }
    """
    fixed """
        int validate(int length)
        {
            int status = 0;
            if (length > 255)
                status = -1;
            return status;
        }
    """
}

prop uninit-pointee-arg := (uninit; read-pointee; true; never) {
    message "{value} is uninitialized when it is given to {function} to read"
    cwe 457
    aliases alpha.core.CallAndMessageUnInitRefArg, uninit
    title "Pointer to uninitialized data passed for reading"
    what """
        A pointer or reference to data that has not been set is passed to a parameter that only reads it, such as a
        `const T *` of a function with no body.
    """
    why "The callee cannot be meant to fill it in, so it will read garbage."
    faulty """
        void show(const int *reading);

        void display(int connected)
        {
            int reading;
            if (connected)
                reading = 21;
            show(&reading);
        }
    """
    fixed """
        void show(const int *reading);

        void display(int connected)
        {
            int reading = 0;
            if (connected)
                reading = 21;
            show(&reading);
        }
    """
}
