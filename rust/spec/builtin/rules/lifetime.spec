# Objects that are used outside their life. What is `container-storage`, `moved-from` and `optional-value`
# is said by the `container` declarations.

prop use-after-delete += (any; released as container-storage then dereferences, passed, outlives; true; never-sim) {
    what """
        An object is read, written or passed to another function after `delete` released it. So is a pointer, reference,
        iterator or view into a string or a container that has since been destroyed or changed.
    """
}

prop use-after-scope := (acquired as ended-scope; dereferences, passed; true; never) {
    message "{value} points to a local variable or a temporary whose scope has ended"
    cwe 825
    aliases memory
    title "Use of a local after its scope"
    what "A local is used through a pointer after its block has ended, or a temporary after its full expression."
    why "The compiler gives that part of the stack to other variables, most often when it optimizes."
    faulty """
        int timeout_of(const int *given)
        {
            if (!given) {
                int fallback = 30;
                given = &fallback;
            }
            return *given;
        }
    """
    fixed """
        int timeout_of(const int *given)
        {
            int fallback = 30;
            if (!given)
                given = &fallback;
            return *given;
        }
    """
}

prop use-after-move := (acquired as moved-from; used as moved-from; true; never) {
    message "{value} is used after it was moved from"
    cwe 672
    aliases cplusplus.Move, memory
    title "Use of a moved-from object"
    what """
        The contents of a string or a container are read after it was moved from. To assign to it, clear it, add to it
        or ask whether it is empty is no such use. A smart pointer that was moved from is null, which `null-deref` covers.
    """
    why "It is valid, but its value is unspecified and in practice empty, so the program goes on with the wrong data."
    faulty """
        // C++
        #include <string>

        std::size_t rename(std::string &name, std::string next)
        {
            name = std::move(next);
            return next.size();
        }
    """
    fixed """
        // C++
        #include <string>

        std::size_t rename(std::string &name, std::string next)
        {
            name = std::move(next);
            return name.size();
        }
    """
}

prop empty-optional := (zeroes; used as optional-value; v == 0; never) {
    message "{value} is dereferenced while it has no value"
    cwe 476
    aliases null
    wins-over uninit-arg, uninit-deref, uninit-operand, uninit-index, uninit-assign, uninit-branch, uninit-return
    title "Dereference of an empty optional"
    what "`*` or `->` is applied to a `std::optional` that the program left empty, or that it found empty on this path."
    why "Unlike `value()`, these do not check. They read bytes that hold no object."
    faulty """
        // C++
        #include <optional>

        int port_of(bool is_secure)
        {
            std::optional<int> port;
            if (is_secure)
                port = 443;
            return *port;
        }
    """
    fixed """
        // C++
        #include <optional>

        int port_of(bool is_secure)
        {
            std::optional<int> port;
            if (is_secure)
                port = 443;
            return port.value_or(80);
        }
    """
}
