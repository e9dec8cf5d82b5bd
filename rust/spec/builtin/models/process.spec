# Processes, signals, users, the environment and time.

model exit, _exit, _Exit, quick_exit, abort, pthread_exit, thrd_exit,
    longjmp, _longjmp, siglongjmp, __longjmp_chk,
    __assert, __assert_fail, __assert_perror_fail, __assert_rtn, __assert2, __assert_func,
    __stack_chk_fail, __chk_fail, __fortify_fail(...) { aborts }
model err, errx(status, format, ...) { when format != 0: formats format; aborts }
model verr, verrx(status, format, list) { when format != 0: reads format; aborts }
model warn, warnx(format, ...) { when format != 0: formats format }
model vwarn, vwarnx(format, list) { when format != 0: reads format }
model error(status, code, format, ...) { formats format; when status != 0: aborts }
model error_at_line(status, code, file, line, format, ...) { formats format; when status != 0: aborts }
model atexit, at_quick_exit, on_exit(...) { keeps ... }
model __errno_location, __h_errno_location, __error, __errno() { pure; ensures result != 0 }
model openlog(name, options, facility) { keeps name }
model closelog, setlogmask(...) {}

model getenv, secure_getenv(name) { reads name; pure; static-result; receives result; may-return null }
model setenv(name, value, overwrite) { reads name, value; ensures result == 0 or result == -1 }
model unsetenv(name) { reads name; ensures result == 0 or result == -1 }
model putenv(entry) { reads entry; keeps entry }
model getpass(prompt) { reads prompt; static-result; receives result; may-return null }

model system(command) { when command != 0: reads command; ensures result >= -1 }
model fork() { ensures result >= -1 }
# These return only when they fail.
model execl, execlp, execle, execv, execve, execvp, execvpe(path, ...) { reads path; returns -1 }
model posix_spawn, posix_spawnp(pid, path, actions, attributes, arguments, environment) {
    reads path
    when pid != 0: writes pid (4 bytes)
    ensures result >= 0
}
model wait(status) { when status != 0: writes status (4 bytes); ensures result >= -1 }
model waitpid(pid, status, options) { when status != 0: writes status (4 bytes); ensures result >= -1 }
model wait4(pid, status, options, usage) {
    when status != 0: writes status (4 bytes)
    when usage != 0: writes usage
    ensures result >= -1
}
model waitid(kind, id, out, options) { when out != 0: writes out; ensures result == 0 or result == -1 }
model getpid, gettid, getpgrp, getdtablesize, getpagesize() { ensures result > 0 }
model getppid, getuid, geteuid, getgid, getegid() { pure }
model setsid, sched_yield, clearenv() {}
model getlogin() { pure; static-result; may-return null }
model setuid, seteuid, setgid, setegid, setreuid, setregid, setresuid, setresgid, setpgid, daemon, setpriority(...) {
    ensures result == 0 or result == -1
}
# 30 asks for the size of a page.
model sysconf(name) { when name == 30: ensures result > 0 }
model getpgid, getsid, getpriority, nice, getauxval(...) {}
model getpwuid, getgrgid(id) { pure; static-result; may-return null }
model getpwnam, getgrnam(name) { reads name; pure; static-result; may-return null }
model getlogin_r(name, n) { writes name (n bytes) }
model getgroups(count, groups) { when groups != 0: writes groups; ensures result >= -1 }
model getloadavg(loads, count) { writes loads; ensures result >= -1 }
model getrlimit, getrusage, getitimer(which, out) {
    writes out
    may-return -1 depending on which
    ensures result == 0 or result == -1
}
model setrlimit(which, limit) { reads limit; ensures result == 0 or result == -1 }
model uname, sysinfo(out) { writes out; ensures result == 0 or result == -1 }
# A library is meant to stay loaded if it is the program itself, if it has RTLD_GLOBAL, RTLD_NODELETE or RTLD_NOLOAD
# (0x1104), or once a symbol has been found in it. RTLD_DEFAULT and RTLD_NEXT are asked for symbols that are there.
model dlopen(path, flags) {
    when path != 0: reads path
    calls-back
    when constant(path) == 0 and flags & 0x1104 == 0: acquires result as counted-object
}
model dlclose(library) { releases library as counted-object; calls-back }
model dlsym, dlvsym(library, name, ...) {
    reads name
    when constant(library) == 0: may-return null
    when result != 0: keeps library
}
model dlerror() { static-result }
model backtrace(frames, count) { writes frames; ensures result >= 0 and result <= count }
model backtrace_symbols(frames, count) { when count > 0: reads frames; acquires result as malloc }
model backtrace_symbols_fd(frames, count, fd) { when count > 0: reads frames; uses fd as fd }
alias getrlimit := getrlimit64
alias setrlimit := setrlimit64
alias getrusage := __getrusage64
alias getitimer := __getitimer64
alias wait4 := __wait4_time64
alias getlogin_r := __getlogin_r_chk
alias getgroups := __getgroups_chk

model signal(number, handler) { keeps handler }
model sigaction(number, action, old) { keeps action; when old != 0: writes old; ensures result == 0 or result == -1 }
model sigaltstack(stack, old) { keeps stack; when old != 0: writes old; ensures result == 0 or result == -1 }
model sigemptyset, sigfillset, sigaddset, sigdelset(set, ...) {
    writes set (4 bytes)
    ensures result == 0 or result == -1
}
model sigismember(set, number) { reads set; ensures result >= -1 and result <= 1 }
model sigprocmask, pthread_sigmask(how, set, old) { when set != 0: reads set; when old != 0: writes old (4 bytes) }
model alarm(seconds) {}
# A handler may run before these return.
model raise, sleep(...) { calls-back }
model kill, killpg, usleep(...) { calls-back; ensures result == 0 or result == -1 }
model pause() { calls-back; returns -1 }
model sigsuspend(mask) { reads mask; calls-back; returns -1 }
model nanosleep(duration, rest) {
    reads duration
    when rest != 0: writes rest
    calls-back
    ensures result == 0 or result == -1
}
model clock_nanosleep(clock, flags, duration, rest) {
    reads duration
    when rest != 0: writes rest
    calls-back
    ensures result >= 0
}
alias nanosleep := __nanosleep64
alias clock_nanosleep := __clock_nanosleep_time64
alias signal := __sysv_signal, bsd_signal

model time(out) { when out != 0: writes out }
model clock, tzset() {}
model difftime(a, b) { pure }
model gettimeofday(out, zone) {
    when out != 0: writes out
    when zone != 0: writes zone (8 bytes)
    ensures result == 0 or result == -1
}
model clock_gettime(clock, out) { writes out; may-return -1 depending on clock; ensures result == 0 or result == -1 }
model clock_getres(clock, out) { when out != 0: writes out; ensures result == 0 or result == -1 }
model timespec_get(out, base) { writes out }
model setitimer(which, value, old) {
    when value != 0: reads value
    when old != 0: writes old
    ensures result == 0 or result == -1
}
# These fail when the year does not fit.
model localtime, gmtime, ctime, asctime(moment) { reads moment; static-result; may-return null depending on moment }
model localtime_r, gmtime_r, ctime_r, asctime_r(moment, out) {
    reads moment
    writes out
    returns out
    may-return null depending on moment
}
model mktime, timegm, timelocal(moment) { writes moment }
model strftime(s, n, format, moment) { reads format, moment; writes s (n bytes); ensures result >= 0 }
model wcsftime(s, n, format, moment) { reads format, moment; writes s (n * 4 bytes); ensures result >= 0 }
model strptime(s, format, moment) {
    reads s, format
    writes moment
    points result into s
    may-return null depending on s
}
alias time := __time64
alias gettimeofday := __gettimeofday64
alias clock_gettime := __clock_gettime64
alias localtime := __localtime64
alias localtime_r := __localtime64_r
alias gmtime := __gmtime64
alias gmtime_r := __gmtime64_r
alias mktime := __mktime64
alias timegm := __timegm64
alias ctime := __ctime64
alias ctime_r := __ctime64_r
alias difftime := __difftime64
alias clock_getres := __clock_getres64
alias timespec_get := __timespec_get64
alias setitimer := __setitimer64
