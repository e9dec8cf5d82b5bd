# Accesses outside their objects, and blocks that are smaller than was meant.

prop out-of-bounds := (any; overrun; true; never) {
    message "{value} is accessed out of bounds: {extent}"
    level error
    cwe 787
    aliases bounds, security.ArrayBound, alpha.security.ArrayBoundV2, alpha.unix.cstring.OutOfBounds
    default off
    title "Access outside an object"
    what """
        Memory is read or written before the start or past the end of an array or a block. The program's own
        constants or tests put the access there, or a number from outside gets to it with no bound.
        """
    why """
        The access reads or overwrites whatever lies beside the object. That corrupts data or crashes the program,
        and whoever supplies the input may use it to take control.
        """
    faulty """
        static const char *const days[7] = {"Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"};

        const char *day_name(unsigned day)
        {
            if (day > 7)
                return "?";
            return days[day];
        }
        """
    fixed """
        static const char *const days[7] = {"Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"};

        const char *day_name(unsigned day)
        {
            if (day >= 7)
                return "?";
            return days[day];
        }
        """
}

prop alloc-size-overflow := (any; wrapped-size; true; never) {
    message "outside input can make the size of this allocation wrap around"
    level error
    cwe 680
    aliases bounds, alpha.security.MallocOverflow
    default off
    title "Size of an allocation that can overflow"
    what "The size of a new block is a sum or a product of a number from outside, and no test keeps it from wrapping."
    why """
        The block is then far smaller than the program takes it to be, and filling it overwrites the heap with data
        that the input's author has chosen.
        """
    faulty """
        #include <stdio.h>
        #include <stdlib.h>

        int *read_table(FILE *file)
        {
            unsigned count;
            if (fread(&count, sizeof count, 1, file) != 1)
                return NULL;
            return malloc(count * 4u);
        }
        """
    fixed """
        #include <stdio.h>
        #include <stdlib.h>

        int *read_table(FILE *file)
        {
            unsigned count;
            if (fread(&count, sizeof count, 1, file) != 1)
                return NULL;
            return calloc(count, 4);
        }
        """
}
