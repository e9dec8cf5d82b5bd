# The life of streams and file descriptors.

set stream-opens := acquired as stream | pipe-stream | dir
set stream-closes := released as stream | pipe-stream | dir
set stream-uses := used as stream | pipe-stream | dir

prop stream-leak := (stream-opens; released; v != 0; must) {
    message "the stream from {source} is never closed"
    cwe 775
    aliases alpha.unix.SimpleStream, stream, leaks
    title "Stream that is never closed"
    what """
        On some path a stream from `fopen`, `popen`, `opendir` or a function like them is lost while it is open.
    """
    why """
        A process can have only so many files open, often 1,024; after that every open fails. Buffered output may
        never be written.
    """
    faulty """
        #include <stdio.h>

        int is_empty(const char *path)
        {
            FILE *file = fopen(path, "r");
            if (!file)
                return -1;
            if (fgetc(file) == EOF)
                return 1;
            fclose(file);
            return 0;
        }
    """
    fixed """
        #include <stdio.h>

        int is_empty(const char *path)
        {
            FILE *file = fopen(path, "r");
            if (!file)
                return -1;
            int first = fgetc(file);
            fclose(file);
            return first == EOF;
        }
    """
}

prop stream-double-close := (any; stream-closes then stream-closes; v != 0; never-sim) {
    message "{value} is closed a second time"
    cwe 675
    aliases alpha.unix.SimpleStream, stream
    wins-over stream-use-after-close, mismatched-dealloc, fd-double-close
    title "Stream closed twice"
    what "A stream that has been closed is closed again on the same path."
    why "The first close frees the stream, even when it reports an error, so the second is a double free."
    faulty """
        #include <stdio.h>

        void finish(FILE *log)
        {
            if (fputs("done", log) == EOF)
                fclose(log);
            fclose(log);
        }
    """
    fixed """
        #include <stdio.h>

        void finish(FILE *log)
        {
            if (fputs("done", log) == EOF)
                perror("log");
            fclose(log);
        }
    """
}

prop stream-null :=
    (stream-opens; stream-uses, stream-closes; v == 0; never),
    (zeroes; stream-uses, stream-closes; v == 0; never)
{
    message "{value} may be a null stream when it is passed to {function}"
    cwe 476
    aliases alpha.unix.Stream, unix.Stream, stream
    wins-over null-arg, null-deref
    title "Use of a stream that may have failed to open"
    what """
        The result of `fopen` or a function like it is passed to a stream function on a path where it can be null.
    """
    why "A missing file or a lack of permission is enough to crash the program."
    faulty """
        #include <stdio.h>

        void touch(const char *path)
        {
            FILE *file = fopen(path, "a");
            fclose(file);
        }
    """
    fixed """
        #include <stdio.h>

        void touch(const char *path)
        {
            FILE *file = fopen(path, "a");
            if (file)
                fclose(file);
        }
    """
}

prop stream-use-after-close := (any; stream-closes then stream-uses; v != 0; never-sim) {
    message "{value} is used after it is closed"
    cwe 910
    aliases alpha.unix.Stream, unix.Stream, stream
    title "Use of a closed stream"
    what "A stream is passed to a stream function after it was closed."
    why "Closing frees the stream, so this uses freed memory, and may reach a file that was opened since."
    faulty """
        #include <stdio.h>

        void finish(FILE *log)
        {
            fclose(log);
            fputs("closed", log);
        }
    """
    fixed """
        #include <stdio.h>

        void finish(FILE *log)
        {
            fputs("closed", log);
            fclose(log);
        }
    """
}

# A program may well leave a descriptor open when it turns out to be one of the three standard ones.
prop fd-leak := (acquired as fd; released; v > 2; must) {
    message "the descriptor from {source} is never closed"
    cwe 775
    aliases fd, leaks
    title "File descriptor that is never closed"
    what """
        On some path a descriptor from `open`, `socket`, `accept`, `dup`, `pipe` or a function like them is lost
        while it is open.
    """
    why """
        A process can have only so many descriptors; after that it can open no file and accept no connection.
    """
    faulty """
        #include <fcntl.h>
        #include <unistd.h>

        int save_byte(const char *path, char byte)
        {
            int fd = open(path, O_WRONLY);
            if (fd < 0)
                return -1;
            if (write(fd, &byte, 1) != 1)
                return -1;
            return close(fd);
        }
    """
    fixed """
        #include <fcntl.h>
        #include <unistd.h>

        int save_byte(const char *path, char byte)
        {
            int fd = open(path, O_WRONLY);
            if (fd < 0)
                return -1;
            if (write(fd, &byte, 1) != 1) {
                close(fd);
                return -1;
            }
            return close(fd);
        }
    """
}

# These give a closed number a new file.
set fd-reopens := dup2(_, v), dup3(_, v)

prop fd-double-close := (any; released as fd then released as fd unless fd-reopens; v >= 0; never-sim) {
    message "{value} is closed a second time"
    cwe 675
    aliases fd
    wins-over fd-use-after-close
    title "File descriptor closed twice"
    what "A descriptor that has been closed is closed again on the same path."
    why """
        Numbers are reused at once, so the second `close` may close a file that another thread has just opened.
    """
    faulty """
        #include <unistd.h>

        void hang_up(int fd, int failed)
        {
            if (failed)
                close(fd);
            close(fd);
        }
    """
    fixed """
        #include <unistd.h>

        void hang_up(int fd, int failed)
        {
            if (!failed)
                fsync(fd);
            close(fd);
        }
    """
}

prop fd-use-after-close := (any; released as fd then used as fd unless fd-reopens; v >= 0; never-sim) {
    message "{value} is used after it is closed"
    cwe 910
    aliases fd
    title "Use of a closed file descriptor"
    what "A descriptor is read, written or otherwise used after it was closed."
    why """
        At best the call fails. If the number has been reused, the data goes to or comes from another file or
        connection.
    """
    faulty """
        #include <unistd.h>

        void commit(int fd)
        {
            close(fd);
            fsync(fd);
        }
    """
    fixed """
        #include <unistd.h>

        void commit(int fd)
        {
            fsync(fd);
            close(fd);
        }
    """
}
