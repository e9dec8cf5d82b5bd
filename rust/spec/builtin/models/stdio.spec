# Streams, and formatted input and output.

model fopen, setmntent(path, mode) { reads path, mode; acquires result as stream }
model tmpfile() { acquires result as stream }
model fdopen(fd, mode) { reads mode; uses fd as fd; acquires result as stream; when result != 0: wraps fd as fd }
model fmemopen(buffer, size, mode) { reads mode; keeps buffer; acquires result as stream }
# The buffer is the caller's to free after the stream is closed.
model open_memstream, open_wmemstream(buffer, size) {
    acquires result as stream
    writes size (1 pointers)
    when result != 0: acquires *buffer as malloc never-fails
}
# The stream is closed if this fails, and else goes on under either name.
model freopen(path, mode, stream) {
    when path != 0: reads path
    reads mode
    uses stream as stream
    keeps stream
    ensures result == 0 or result == stream
}
model popen(command, mode) { reads command, mode; acquires result as pipe-stream }
model fclose(stream) { releases stream as stream; ensures result == 0 or result == -1 }
model endmntent(stream) { when stream != 0: releases stream as stream; returns 1 }
model pclose(stream) { releases stream as pipe-stream; ensures result >= -1 }
alias fopen := fopen64
alias freopen := freopen64
alias tmpfile := tmpfile64

model fflush(stream) { when stream != 0: uses stream as stream; ensures result == 0 or result == -1 }
model feof, ferror, clearerr, rewind, setlinebuf, flockfile, ftrylockfile, funlockfile, __uflow,
    __fpending, __freading, __fwriting, __fpurge(stream) {
    uses stream as stream
}
model getmntent(stream) { uses stream as stream; static-result; may-return null }
model fileno(stream) { uses stream as stream; pure; ensures result >= -1 }
model ftell, ftello(stream) { uses stream as stream; ensures result >= -1 }
model fseek, fseeko(stream, position, whence) { uses stream as stream; ensures result == 0 or result == -1 }
model fgetpos(stream, position) { uses stream as stream; writes position; ensures result == 0 or result == -1 }
model fsetpos(stream, position) { uses stream as stream; reads position; ensures result == 0 or result == -1 }
model fwide, __overflow, __fsetlocking(stream, n) { uses stream as stream }
model setbuf, setbuffer, setvbuf(stream, buffer, ...) { uses stream as stream; keeps buffer }
alias fflush := fflush_unlocked
alias feof := feof_unlocked
alias ferror := ferror_unlocked
alias clearerr := clearerr_unlocked
alias fileno := fileno_unlocked
alias ftello := ftello64
alias fseeko := fseeko64
alias fgetpos := fgetpos64
alias fsetpos := fsetpos64

model fgetc, getc(stream) { uses stream as stream; inputs result; ensures result >= -1 and result <= 255 }
model getchar() { inputs result; ensures result >= -1 and result <= 255 }
model fgetwc, getwc, getw(stream) { uses stream as stream }
model getwchar() {}
model ungetc, ungetwc(c, stream) { uses stream as stream }
model gets(s) { writes s; receives s; returns s; may-return null }
model fgets(s, n, stream) { uses stream as stream; writes s (n bytes); receives s; returns s; may-return null }
model fgetws(s, n, stream) { uses stream as stream; writes s (n * 4 bytes); receives s; returns s; may-return null }
model fread(buffer, size, count, stream) {
    uses stream as stream
    when size != 0 and count != 0: writes buffer (size * count bytes)
    receives buffer
    ensures result >= 0 and (result <= count or count < 0)
}
# These reallocate the block that `*line` held, so that one is no longer the caller's to free.
# They allocate before they read, so there is a block even at the end of the file.
model getline(line, size, stream) {
    uses stream as stream
    reads line
    writes size
    ensures result >= -1
    keeps *line
    acquires *line as malloc never-fails
    receives *line
}
model getdelim(line, size, delimiter, stream) {
    uses stream as stream
    reads line
    writes size
    ensures result >= -1
    keeps *line
    acquires *line as malloc never-fails
    receives *line
}
alias fgetc := fgetc_unlocked
alias getc := getc_unlocked, _IO_getc
alias getchar := getchar_unlocked
alias fgetwc := fgetwc_unlocked
alias getwc := getwc_unlocked
alias getwchar := getwchar_unlocked
alias gets := __gets_chk
alias fgets := fgets_unlocked
alias fgets(s, n, stream) := __fgets_chk(s, _, n, stream), __fgets_unlocked_chk(s, _, n, stream)
alias fgetws := fgetws_unlocked
alias fgetws(s, n, stream) := __fgetws_chk(s, _, n, stream), __fgetws_unlocked_chk(s, _, n, stream)
alias fread := fread_unlocked
alias fread(buffer, size, count, stream) :=
    __fread_chk(buffer, _, size, count, stream), __fread_unlocked_chk(buffer, _, size, count, stream)
alias getdelim := __getdelim

model fputc, putc, fputwc, putwc, putw(c, stream) { uses stream as stream }
model putchar, putwchar(c) {}
model fputs, fputws(s, stream) { reads s; uses stream as stream; ensures result >= -1 }
model puts(s) { reads s; ensures result >= -1 }
model perror(s) { when s != 0: reads s }
model fwrite(buffer, size, count, stream) {
    uses stream as stream
    when size != 0 and count != 0: sends buffer
    spans buffer (size * count bytes)
    ensures result >= 0 and (result <= count or count < 0)
}
alias fputc := fputc_unlocked
alias putc := putc_unlocked, _IO_putc
alias putchar := putchar_unlocked
alias fputwc := fputwc_unlocked
alias putwc := putwc_unlocked
alias putwchar := putwchar_unlocked
alias fputs := fputs_unlocked
alias fputws := fputws_unlocked
alias fwrite := fwrite_unlocked

model printf, wprintf(format, ...) { reads format; formats format }
model fprintf, fwprintf(stream, format, ...) { uses stream as stream; reads format; formats format }
model dprintf(fd, format, ...) { uses fd as fd; reads format; formats format }
model syslog(priority, format, ...) { reads format; formats format }
model sprintf(s, format, ...) {
    reads format
    formats format
    writes s; spans s (printed(format) + 1 bytes)
    text s from format, ...
}
model snprintf(s, n, format, ...) {
    reads format
    formats format
    when n != 0: writes s (n bytes)
    when n != 0: text s from format, ...
}
model swprintf(s, n, format, ...) {
    reads format
    formats format
    when n != 0: writes s (n * 4 bytes)
    when n != 0: text s from format, ...
}
model asprintf(out, format, ...) {
    reads format
    formats format
    ensures result >= -1
    when result < 0: writes out
    when result >= 0: acquires *out as malloc never-fails
    when result >= 0: text *out from format, ...
}
alias printf(format, ...) := __printf_chk(_, format, ...)
alias wprintf(format, ...) := __wprintf_chk(_, format, ...)
alias fprintf(stream, format, ...) := __fprintf_chk(stream, _, format, ...)
alias fwprintf(stream, format, ...) := __fwprintf_chk(stream, _, format, ...)
alias dprintf(fd, format, ...) := __dprintf_chk(fd, _, format, ...)
alias syslog(priority, format, ...) := __syslog_chk(priority, _, format, ...)
alias sprintf(s, format, ...) := __sprintf_chk(s, _, _, format, ...)
alias snprintf(s, n, format, ...) := __snprintf_chk(s, n, _, _, format, ...)
alias swprintf(s, n, format, ...) := __swprintf_chk(s, n, _, _, format, ...)
alias asprintf(out, format, ...) := __asprintf_chk(out, _, format, ...)

model vprintf, vwprintf(format, list) { reads format }
model vfprintf, vfwprintf(stream, format, list) { uses stream as stream; reads format }
model vdprintf(fd, format, list) { uses fd as fd; reads format }
model vsyslog(priority, format, list) { reads format }
model vsprintf(s, format, list) { reads format; writes s; text s from format, list }
model vsnprintf(s, n, format, list) {
    reads format
    when n != 0: writes s (n bytes)
    when n != 0: text s from format, list
}
model vswprintf(s, n, format, list) {
    reads format
    when n != 0: writes s (n * 4 bytes)
    when n != 0: text s from format, list
}
model vasprintf(out, format, list) {
    reads format
    ensures result >= -1
    when result < 0: writes out
    when result >= 0: acquires *out as malloc never-fails
    when result >= 0: text *out from format, list
}
alias vprintf(format, list) := __vprintf_chk(_, format, list)
alias vwprintf(format, list) := __vwprintf_chk(_, format, list)
alias vfprintf(stream, format, list) := __vfprintf_chk(stream, _, format, list)
alias vfwprintf(stream, format, list) := __vfwprintf_chk(stream, _, format, list)
alias vdprintf(fd, format, list) := __vdprintf_chk(fd, _, format, list)
alias vsyslog(priority, format, list) := __vsyslog_chk(priority, _, format, list)
alias vsprintf(s, format, list) := __vsprintf_chk(s, _, _, format, list)
alias vsnprintf(s, n, format, list) := __vsnprintf_chk(s, n, _, _, format, list)
alias vswprintf(s, n, format, list) := __vswprintf_chk(s, n, _, _, format, list)
alias vasprintf(out, format, list) := __vasprintf_chk(out, _, format, list)

model scanf, wscanf(format, ...) { reads format; writes ...; inputs ...; ensures result >= -1 }
model fscanf, fwscanf(stream, format, ...) {
    uses stream as stream
    reads format
    writes ...; inputs ...
    ensures result >= -1
}
model sscanf, swscanf(s, format, ...) { reads s, format; writes ...; inputs ... from s; ensures result >= -1 }
model sscanf, swscanf(s, format, a) {
    reads s, format
    writes a
    text a from s
    inputs a from s
    ensures result >= -1 and result <= 1
}
model sscanf, swscanf(s, format, a, b) {
    reads s, format
    writes a, b
    text a from s; text b from s
    inputs a from s; inputs b from s
    ensures result >= -1 and result <= 2
}
model sscanf, swscanf(s, format, a, b, c) {
    reads s, format
    writes a, b, c
    text a from s; text b from s; text c from s
    inputs a from s; inputs b from s; inputs c from s
    ensures result >= -1 and result <= 3
}
# The outputs are behind the list, where only `keeps` reaches.
model vfscanf, vfwscanf(stream, format, list) { uses stream as stream; reads format; keeps list; ensures result >= -1 }
model vsscanf, vswscanf(s, format, list) { reads s, format; keeps list; ensures result >= -1 }
alias vfscanf := __isoc99_vfscanf, __isoc23_vfscanf
alias vfwscanf := __isoc99_vfwscanf, __isoc23_vfwscanf
alias vsscanf := __isoc99_vsscanf, __isoc23_vsscanf
alias vswscanf := __isoc99_vswscanf, __isoc23_vswscanf
alias scanf := __isoc99_scanf, __isoc23_scanf
alias wscanf := __isoc99_wscanf, __isoc23_wscanf
alias fscanf := __isoc99_fscanf, __isoc23_fscanf
alias fwscanf := __isoc99_fwscanf, __isoc23_fwscanf
alias sscanf(s, format, ...) := __isoc99_sscanf(s, format, ...), __isoc23_sscanf(s, format, ...)
alias swscanf(s, format, ...) := __isoc99_swscanf(s, format, ...), __isoc23_swscanf(s, format, ...)
