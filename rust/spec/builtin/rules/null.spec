# Null pointers: those that the program made or tested for, and allocations that failed.

set zeroes := constant, tested
set dereferences := _ = *v, *v = _, accessed

set string-arguments :=
    strlen(v), strnlen(v), strdup(v), strndup(v), strchr(v), strrchr(v), strchrnul(v), memchr(v), memrchr(v),
    memset(v), bzero(v), explicit_bzero(v), strsep(a, b), strtok(_, v), strtok_r(_, v),
    strcpy(a, b), strncpy(a, b), stpcpy(a, b), stpncpy(a, b), strcat(a, b), strncat(a, b), strlcpy(_, v), strlcat(_, v),
    strcmp(a, b), strncmp(a, b), strcasecmp(a, b), strncasecmp(a, b), strcoll(a, b), strstr(a, b), strcasestr(a, b),
    strspn(a, b), strcspn(a, b), strpbrk(a, b),
    memcpy(a, b), mempcpy(a, b), memccpy(a, b), memmove(a, b), memcmp(a, b), bcopy(a, b), bcmp(a, b),
    wcslen(v), wcsnlen(v), wcsdup(v), wcschr(v), wcsrchr(v), wmemchr(v), wmemset(v),
    wcscpy(a, b), wcsncpy(a, b), wcscat(a, b), wcsncat(a, b), wcscmp(a, b), wcsncmp(a, b), wcscasecmp(a, b),
    wcsncasecmp(a, b), wcsstr(a, b), wcsspn(a, b), wcscspn(a, b), wcspbrk(a, b),
    wmemcpy(a, b), wmemmove(a, b), wmemcmp(a, b)

prop null-deref := (zeroes; dereferences; v == 0; never) {
    message "{value} is dereferenced while it is null"
    cwe 476
    aliases core.NullDereference, null
    wins-over unchecked-alloc
    title "Dereference of a null pointer"
    what """
        A load or store goes through a pointer that is null on this path: the program set it to null, or tested it
        and went on when it was null.
    """
    why """
        The behaviour is undefined. The program usually crashes, and an optimizer may delete the null tests that
        follow.
    """
    faulty """
        struct node { int value; struct node *next; };

        int first_value(struct node *list)
        {
            if (list == 0)
                return list->value;
            return list->value + 1;
        }
    """
    fixed """
        struct node { int value; struct node *next; };

        int first_value(struct node *list)
        {
            if (list == 0)
                return 0;
            return list->value + 1;
        }
    """
}

prop null-call := (zeroes; callee; v == 0; never) {
    message "call through {value}, which is null"
    cwe 476
    aliases core.CallAndMessage, null
    wins-over null-deref
    title "Call through a null function pointer"
    what "A function pointer that is null on this path is called."
    why """
        The call jumps to address zero and the program crashes. It is typical of an optional callback, or of a table
        of operations with an entry left out.
    """
    faulty """
        void log_event(int code);

        void finish(int verbose, int code)
        {
            void (*notify)(int) = 0;
            if (verbose)
                notify = log_event;
            notify(code);
        }
    """
    fixed """
        void log_event(int code);

        void finish(int verbose, int code)
        {
            void (*notify)(int) = 0;
            if (verbose)
                notify = log_event;
            if (notify)
                notify(code);
        }
    """
}

prop null-arg := (zeroes; nonnull-argument; v == 0; never) {
    message "{value} is null when it is passed to {function}, which does not accept null"
    cwe 476
    aliases core.NonNullParamChecker, null
    wins-over null-deref, unchecked-alloc
    title "Null passed where it is not allowed"
    what "A null pointer is passed to a parameter declared `nonnull`, or is bound to a C++ reference."
    why """
        The callee does not expect null, and the compiler may remove any test for it, in the callee and after the
        call.
    """
    faulty """
        void greet(const char *name) __attribute__((nonnull));

        void welcome(int known)
        {
            const char *name = 0;
            if (known)
                name = "friend";
            greet(name);
        }
    """
    fixed """
        void greet(const char *name) __attribute__((nonnull));

        void welcome(int known)
        {
            const char *name = "stranger";
            if (known)
                name = "friend";
            greet(name);
        }
    """
}

prop null-string-arg := (zeroes; string-arguments; v == 0; never) {
    message "{value} is null when it is passed to {function}"
    cwe 476
    aliases unix.cstring.NullArg, null
    wins-over null-arg, null-deref, unchecked-alloc
    title "Null passed to a string or memory function"
    what "A null pointer is passed to `strlen`, `strcpy`, `memcpy` or a function like them."
    why """
        These functions read or write through their arguments without testing them. Up to C23, null is undefined for
        them even when the length is zero.
    """
    faulty """
        #include <string.h>

        size_t suffix_length(int plural)
        {
            const char *suffix = NULL;
            if (plural)
                suffix = "s";
            return strlen(suffix);
        }
    """
    fixed """
        #include <string.h>

        size_t suffix_length(int plural)
        {
            const char *suffix = "";
            if (plural)
                suffix = "s";
            return strlen(suffix);
        }
    """
}

prop unchecked-alloc := (allocations, news, acquired as managed; dereferences, nonnull-argument; v == 0; never) {
    message "{value} is used without a test, but {source} returns null when it fails"
    cwe 690
    aliases core.NullDereference, null
    level note
    title "Use of an allocation that may have failed"
    what """
        The result of `malloc`, `calloc`, `realloc`, `strdup`, a nothrow `new` or a function like them is used
        before it is tested for null. Storing, returning or freeing it is not a use.
    """
    why """
        When memory runs out, or the input asks for an absurd size, the program writes through null instead of
        reporting the error.
    """
    faulty """
        #include <stdlib.h>

        int *make_counter(void)
        {
            int *counter = malloc(sizeof *counter);
            *counter = 0;
            return counter;
        }
    """
    fixed """
        #include <stdlib.h>

        int *make_counter(void)
        {
            int *counter = malloc(sizeof *counter);
            if (counter)
                *counter = 0;
            return counter;
        }
    """
}
