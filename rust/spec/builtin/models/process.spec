# Processes, signals, users, the environment and time.

model exit, _exit, _Exit, quick_exit, abort, pthread_exit, thrd_exit,
    longjmp, _longjmp, siglongjmp, __longjmp_chk,
    __assert, __assert_fail, __assert_perror_fail, __assert_rtn, __assert2, __assert_func,
    __stack_chk_fail, __chk_fail, __fortify_fail(...) { aborts }
model err, errx(status, format, ...) { when format != 0: formats format; aborts }
model verr, verrx(status, format, list) { aborts }
model warn, warnx(format, ...) { when format != 0: formats format }
model vwarn, vwarnx(format, list) {}
model error(status, code, format, ...) { formats format; when status != 0: aborts }
model error_at_line(status, code, file, line, format, ...) { formats format; when status != 0: aborts }
model atexit, at_quick_exit, on_exit(...) { keeps ... }
model __errno_location, __h_errno_location, __error, __errno() { pure; ensures result != 0 }
model openlog(name, options, facility) { keeps name }
model closelog, setlogmask(...) {}

model getenv, secure_getenv(name) { reads name }
model setenv(name, value, overwrite) { reads name, value; ensures result == 0 or result == -1 }
model unsetenv(name) { reads name; ensures result == 0 or result == -1 }
model putenv(entry) { reads entry; keeps entry }
model getpass(prompt) { reads prompt }

model system(command) { when command != 0: reads command }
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
model getpid, gettid, getpgrp, getpagesize() { ensures result > 0 }
model getppid, getuid, geteuid, getgid, getegid, getlogin, setsid, sched_yield, clearenv, dlerror() {}
model setuid, seteuid, setgid, setegid, setreuid, setregid, setpgid, daemon, setpriority(...) {
    ensures result == 0 or result == -1
}
model sysconf, getpgid, getsid, getpriority, nice, getauxval, getpwuid, getgrgid, dlclose(...) {}
model getpwnam, getgrnam(name) { reads name }
model getrlimit, getrusage(which, out) { writes out; ensures result == 0 or result == -1 }
model setrlimit(which, limit) { reads limit; ensures result == 0 or result == -1 }
model uname, sysinfo(out) { writes out; ensures result == 0 or result == -1 }
model dlopen(path, flags) { when path != 0: reads path; calls-back }
model dlsym(library, name) { reads name }
model backtrace(frames, count) { writes frames; ensures result >= 0 and result <= count }
model backtrace_symbols(frames, count) { acquires result as malloc }
alias getrlimit := getrlimit64
alias setrlimit := setrlimit64

model signal(number, handler) { keeps handler }
model sigaction(number, action, old) { keeps action; when old != 0: writes old; ensures result == 0 or result == -1 }
model sigaltstack(stack, old) { keeps stack; when old != 0: writes old }
model sigemptyset, sigfillset, sigaddset, sigdelset(set, ...) { writes set (4 bytes) }
model sigismember(set, number) { reads set }
model sigprocmask, pthread_sigmask(how, set, old) { when set != 0: reads set; when old != 0: writes old (4 bytes) }
model alarm(seconds) {}
# A handler may run before these return.
model kill, killpg, raise, pause, sigsuspend, sleep, usleep(...) { calls-back }
model nanosleep(duration, rest) { reads duration; when rest != 0: writes rest; calls-back }
alias signal := __sysv_signal, bsd_signal

model time(out) { when out != 0: writes out }
model clock, tzset() {}
model difftime(a, b) { pure }
model gettimeofday(out, zone) { when out != 0: writes out; when zone != 0: writes zone (8 bytes) }
model clock_gettime(clock, out) { writes out; ensures result == 0 or result == -1 }
model clock_getres(clock, out) { when out != 0: writes out; ensures result == 0 or result == -1 }
model timespec_get(out, base) { writes out }
model setitimer(which, value, old) { when old != 0: writes old; ensures result == 0 or result == -1 }
model localtime, gmtime, ctime, asctime(moment) { reads moment }
model localtime_r, gmtime_r, ctime_r, asctime_r(moment, out) {
    reads moment
    writes out
    ensures result == 0 or result == out
}
model mktime, timegm(moment) { writes moment }
model strftime(s, n, format, moment) { reads format, moment; writes s (n bytes); ensures result >= 0 }
model wcsftime(s, n, format, moment) { reads format, moment; writes s (n * 4 bytes); ensures result >= 0 }
model strptime(s, format, moment) { reads s, format; writes moment }
alias time := __time64
alias gettimeofday := __gettimeofday64
alias clock_gettime := __clock_gettime64
alias localtime := __localtime64
alias localtime_r := __localtime64_r
alias gmtime := __gmtime64
alias gmtime_r := __gmtime64_r
alias mktime := __mktime64
