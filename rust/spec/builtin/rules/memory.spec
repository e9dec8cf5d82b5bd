# The life of heap and stack memory.

# A `library-object` is made and destroyed by a library's own functions. Releasing a `counted-object` only drops a
# reference, and part of a `mapping` can be released, so these two may well be released again.
set allocations := acquired as malloc | library-object | counted-object
set frees := released as malloc | library-object
set news := acquired as new | new[]
set deletes := released as new | new[]

prop mem-leak := (allocations, acquired as mapping; released; v != 0; must) {
    message "memory from {source} is leaked"
    cwe 401
    aliases unix.Malloc, memory, leaks
    title "Memory leak"
    what """
        On some path the last pointer to memory from `malloc` or a function like it is lost before the memory is
        freed. The result stands on the call that yields the memory, and its path ends where the memory is lost.
    """
    why """
        A process that runs for long grows until it is killed. If input can reach the path, anyone can make that
        happen.
    """
    faulty """
        #include <stdlib.h>

        int is_ready(void);

        char *make_buffer(void)
        {
            char *buffer = malloc(256);
            if (!is_ready())
                return NULL;
            return buffer;
        }
    """
    fixed """
        #include <stdlib.h>

        int is_ready(void);

        char *make_buffer(void)
        {
            char *buffer = malloc(256);
            if (!is_ready()) {
                free(buffer);
                return NULL;
            }
            return buffer;
        }
    """
}

prop double-free := (any; frees then frees, deletes; v != 0; never-sim) {
    message "{value} is freed a second time"
    cwe 415
    aliases unix.Malloc, memory
    wins-over use-after-free
    title "Memory freed twice"
    what "Memory that has been freed is freed again on the same path."
    why """
        It corrupts the allocator's lists, so that two later allocations can get the same block. Attackers use that
        to take over a process.
    """
    faulty """
        #include <stdlib.h>

        void discard(char *message, int failed)
        {
            if (failed)
                free(message);
            free(message);
        }
    """
    fixed """
        #include <stdlib.h>

        void discard(char *message, int failed)
        {
            if (failed) {
                free(message);
                message = NULL;
            }
            free(message);
        }
    """
}

prop use-after-free :=
    (any; frees then dereferences, passed, returned; v != 0; never-sim),
    (any; released as mapping | dir then dereferences; v != 0; never-sim)
{
    message "{value} is used after it is freed"
    cwe 416
    aliases unix.Malloc, memory
    title "Use of freed memory"
    what "Memory is read, written, returned or passed to another function after `free` or `realloc` released it."
    why "The block may belong to something else by then. Reads disclose its data and writes corrupt it."
    faulty """
        #include <stdlib.h>

        struct node { struct node *next; };

        struct node *pop(struct node *head)
        {
            free(head);
            return head->next;
        }
    """
    fixed """
        #include <stdlib.h>

        struct node { struct node *next; };

        struct node *pop(struct node *head)
        {
            struct node *next = head->next;
            free(head);
            return next;
        }
    """
}

prop free-non-heap :=
    (local, glob; frees, deletes; true; never),
    (constant; frees, deletes; v < 0 and v >= -4095; never),
    (allocations, news; frees, deletes; v != 0 and offset != 0; never)
{
    message "{value} is released, but does not point to the start of a heap block"
    cwe 590
    aliases unix.Malloc, memory
    wins-over double-free
    title "Release of memory that is not a heap block"
    what """
        `free` or `delete` gets the address of a global, a local or a literal, or a pointer into the middle of a
        block.
    """
    why """
        The allocator takes the bytes before the pointer for its own header, and aborts or corrupts the heap.
    """
    faulty """
        #include <stdlib.h>

        void fill(char *buffer, size_t size);

        void process(size_t size)
        {
            char small[64];
            char *buffer = size <= sizeof small ? small : malloc(size);
            if (!buffer)
                return;
            fill(buffer, size);
            free(buffer);
        }
    """
    fixed """
        #include <stdlib.h>

        void fill(char *buffer, size_t size);

        void process(size_t size)
        {
            char small[64];
            char *buffer = size <= sizeof small ? small : malloc(size);
            if (!buffer)
                return;
            fill(buffer, size);
            if (buffer != small)
                free(buffer);
        }
    """
}

prop mismatched-dealloc :=
    (acquired as malloc; released as new | new[]; v != 0; never),
    (acquired as library-object | counted-object | mapping | managed; released as malloc, deletes; v != 0; never),
    (acquired as new; released as malloc | new[]; v != 0; never),
    (acquired as new[]; released as malloc | new; v != 0; never),
    (acquired as stream; released as pipe-stream | dir, frees, deletes; v != 0; never),
    (acquired as pipe-stream; released as stream | dir, frees, deletes; v != 0; never),
    (acquired as dir; released as stream | pipe-stream, frees, deletes; v != 0; never)
{
    message "{value} comes from {source}, which does not pair with {function}"
    cwe 762
    aliases unix.MismatchedDeallocator, memory
    wins-over free-non-heap, double-free
    title "Release by the wrong function"
    what """
        A resource is released by a function of another family than the one that made it: `new` and `free`, `new[]`
        and `delete`, `malloc` and `delete`, `popen` and `fclose`.
    """
    why """
        The behaviour is undefined. Destructors are skipped, or the allocator gets an address or a size that it did
        not give out.
    """
    faulty """
        // C++
        int last_square()
        {
            int *squares = new int[3]{1, 4, 9};
            int last = squares[2];
            delete squares;
            return last;
        }
    """
    fixed """
        // C++
        int last_square()
        {
            int *squares = new int[3]{1, 4, 9};
            int last = squares[2];
            delete[] squares;
            return last;
        }
    """
}

prop new-leak := (news; released; v != 0; must) {
    message "memory from {source} is leaked"
    cwe 401
    aliases cplusplus.NewDeleteLeaks, memory, leaks
    title "Leak of an object made by new"
    what """
        On some path, which may be that of an exception, the last pointer to an object from `new` is lost before the
        object is deleted.
    """
    why "The memory is never returned and the destructor never runs, so whatever the object owns is lost too."
    faulty """
        // C++
        int *make_level(int level)
        {
            int *copy = new int(level);
            if (level < 0)
                throw level;
            return copy;
        }
    """
    fixed """
        // C++
        int *make_level(int level)
        {
            if (level < 0)
                throw level;
            return new int(level);
        }
    """
}

prop double-delete := (any; deletes then frees, deletes; v != 0; never-sim) {
    message "{value} is deleted a second time"
    cwe 415
    aliases cplusplus.NewDelete, memory
    wins-over use-after-delete, mismatched-dealloc, free-non-heap
    title "Object deleted twice"
    what "An object that has been deleted is deleted again on the same path."
    why """
        It corrupts the allocator's lists. A class that owns a pointer and keeps its implicit copy constructor is
        the usual cause.
    """
    faulty """
        // C++
        void discard(int *ticket, bool expired)
        {
            if (expired)
                delete ticket;
            delete ticket;
        }
    """
    fixed """
        // C++
        void discard(int *ticket, bool expired)
        {
            if (expired) {
                delete ticket;
                ticket = nullptr;
            }
            delete ticket;
        }
    """
}

prop use-after-delete := (any; deletes then dereferences, passed; v != 0; never-sim) {
    message "{value} is used after it is deleted"
    cwe 416
    aliases cplusplus.NewDelete, memory
    title "Use of a deleted object"
    what "An object is read, written or passed to another function after `delete` released it."
    why """
        The memory may belong to another object by then. A virtual call on it jumps wherever that object's data
        says.
    """
    faulty """
        // C++
        struct Job { int id; };

        int retire(Job *job)
        {
            delete job;
            return job->id;
        }
    """
    fixed """
        // C++
        struct Job { int id; };

        int retire(Job *job)
        {
            int id = job->id;
            delete job;
            return id;
        }
    """
}

prop stack-escape := (local; outlives; true; never) {
    message "the address of {value} outlives this function, on whose stack it lies"
    cwe 562
    aliases core.StackAddressEscape, memory
    title "Address of a local outlives its function"
    what """
        The address of a local is returned, or is still in a global or in the caller's memory when the function
        returns.
    """
    why "The next call reuses that part of the stack, so the pointer leads to data that changes under it."
    faulty """
        const char *sign(int number)
        {
            char text[2] = "+";
            if (number < 0)
                text[0] = '-';
            const char *result = text;
            return result;
        }
    """
    fixed """
        const char *sign(int number)
        {
            return number < 0 ? "-" : "+";
        }
    """
}
