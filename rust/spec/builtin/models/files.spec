# File descriptors, files and folders. Numbers of flags and commands are Linux's.

model open, shm_open(path, flags, ...) { reads path; acquires result as fd }
model openat(folder, path, flags, ...) { uses folder as fd; reads path; acquires result as fd }
model creat, memfd_create(path, mode) { reads path; acquires result as fd }
model mkstemp, mkstemps, mkostemp, mkostemps(template, ...) {
    writes template
    text template from template
    acquires result as fd
}
model epoll_create, epoll_create1, inotify_init, inotify_init1, eventfd, timerfd_create, posix_openpt, kqueue,
    fanotify_init, pidfd_open(...) {
    acquires result as fd
}
model signalfd(fd, mask, flags) {
    reads mask
    when fd != -1: uses fd as fd
    when fd != -1 and result != -1: returns fd
    when fd == -1: acquires result as fd
}
model openpty(master, slave, name, settings, size) {
    writes master (4 bytes), slave (4 bytes)
    when name != 0: writes name
    ensures result == 0 or result == -1
    when result == 0: acquires *master as fd never-fails
    when result == 0: acquires *slave as fd never-fails
}
model dup(fd) { uses fd as fd; acquires result as fd }
# The target is another file from here on, and may be closed under the name of the result.
model dup2, dup3(fd, target, ...) {
    uses fd as fd
    when fd == target: keeps fd
    keeps target
    ensures result == -1 or result == target
}
model pipe, pipe2(ends, ...) {
    writes ends (8 bytes)
    ensures result == 0 or result == -1
    when result == 0: acquires ends[0] as fd never-fails
    when result == 0: acquires ends[1] as fd never-fails
}
model close(fd) { releases fd as fd; ensures result == 0 or result == -1 }
# F_GETFD (1) is the usual way to ask whether a descriptor is open. F_DUPFD is 0 and F_DUPFD_CLOEXEC 1030.
model fcntl(fd, command, ...) {
    when command != 1: uses fd as fd
    keeps ...
    when command == 0 or command == 1030: acquires result as fd
}
model ioctl(fd, request, ...) { uses fd as fd; keeps ... }
alias open := open64, __open_2, __open64_2
alias openat := openat64, __openat_2, __openat64_2
alias creat := creat64
alias mkstemp := mkstemp64
alias mkstemps := mkstemps64
alias mkostemp := mkostemp64
alias mkostemps := mkostemps64
alias fcntl := fcntl64, __fcntl_time64

model read, pread(fd, buffer, n, ...) {
    uses fd as fd
    when n != 0: writes buffer (n bytes)
    receives buffer
    ensures result >= -1 and (result <= n or n < 0)
}
model write, pwrite(fd, buffer, n, ...) {
    uses fd as fd
    when n != 0: sends buffer
    spans buffer (n bytes)
    ensures result >= -1 and (result <= n or n < 0)
}
# The buffers are behind the vector, where only `keeps` reaches.
model readv, preadv, preadv2(fd, vector, count, ...) { uses fd as fd; keeps vector; ensures result >= -1 }
model writev, pwritev, pwritev2(fd, vector, count, ...) {
    uses fd as fd
    when count != 0: reads vector
    ensures result >= -1
}
model sendfile(out, in, position, n) {
    uses out as fd; uses in as fd
    when position != 0: writes position
    ensures result >= -1
}
model splice, copy_file_range(in, in_position, out, out_position, n, flags) {
    uses in as fd; uses out as fd
    when in_position != 0: writes in_position (8 bytes)
    when out_position != 0: writes out_position (8 bytes)
    ensures result >= -1 and (result <= n or n < 0)
}
model lseek(fd, position, whence) { uses fd as fd; ensures result >= -1 }
model fsync, fdatasync, syncfs, fchdir, fchmod, fchown, ftruncate, fallocate, flock, lockf, futimens, futimes,
    grantpt, unlockpt, tcdrain, tcflush, tcflow, tcsendbreak, tcsetpgrp, inotify_rm_watch, sync_file_range,
    eventfd_write(fd, ...) {
    uses fd as fd
    ensures result == 0 or result == -1
}
model posix_fadvise, posix_fallocate(fd, ...) { uses fd as fd; ensures result >= 0 }
model fpathconf, tcgetpgrp(fd, ...) { uses fd as fd }
model ttyname(fd) { uses fd as fd; pure; static-result; may-return null }
model ptsname(fd) { uses fd as fd; pure; static-result; may-return null depending on fd }
model ttyname_r, ptsname_r(fd, buffer, n) { uses fd as fd; writes buffer (n bytes); ensures result >= 0 }
model isatty(fd) { ensures result == 0 or result == 1 }
# These fail only for a descriptor that is not open.
model fstat, fstatfs, fstatvfs(fd, out) {
    uses fd as fd
    writes out
    may-return -1 depending on fd
    ensures result == 0 or result == -1
}
model tcgetattr, timerfd_gettime, eventfd_read(fd, out) {
    uses fd as fd
    writes out
    ensures result == 0 or result == -1
}
model tcsetattr(fd, moment, settings) { uses fd as fd; reads settings; ensures result == 0 or result == -1 }
model cfgetispeed, cfgetospeed(settings) { reads settings; pure }
model cfmakeraw, cfsetispeed, cfsetospeed, cfsetspeed(settings, ...) { writes settings }
model timerfd_settime(fd, flags, value, old) {
    uses fd as fd
    reads value
    when old != 0: writes old
    ensures result == 0 or result == -1
}
model inotify_add_watch(fd, path, mask) { uses fd as fd; reads path; ensures result >= -1 }
alias read := __read_chk
alias pread := pread64, __pread_chk, __pread64_chk
alias pwrite := pwrite64
alias preadv := preadv64
alias pwritev := pwritev64
alias preadv2 := preadv64v2
alias pwritev2 := pwritev64v2
alias sendfile := sendfile64
alias lseek := lseek64
alias ftruncate := ftruncate64
alias fallocate := fallocate64
alias lockf := lockf64
alias posix_fadvise := posix_fadvise64
alias posix_fallocate := posix_fallocate64
alias fstat := fstat64, __fstat64_time64
alias fstat(fd, out) := __fxstat(_, fd, out), __fxstat64(_, fd, out)
alias fstatfs := fstatfs64
alias fstatvfs := fstatvfs64
alias ioctl := __ioctl_time64
alias futimens := __futimens64
alias futimes := __futimes64
alias timerfd_gettime := __timerfd_gettime64
alias timerfd_settime := __timerfd_settime64
alias ttyname_r := __ttyname_r_chk
alias ptsname_r := __ptsname_r_chk

model stat, lstat, statfs, statvfs(path, out) { reads path; writes out; ensures result == 0 or result == -1 }
model fstatat(folder, path, out, flags) {
    uses folder as fd
    reads path
    writes out
    ensures result == 0 or result == -1
}
model statx(folder, path, flags, mask, out) {
    uses folder as fd
    when path != 0: reads path
    writes out
    ensures result == 0 or result == -1
}
model access, euidaccess, chdir, chroot, chmod, chown, lchown, mkdir, mkfifo, mknod, rmdir, unlink, remove, truncate,
    utime, utimes, lutimes, eaccess, shm_unlink(path, ...) {
    reads path
    ensures result == 0 or result == -1
}
model faccessat, fchmodat, fchownat, mkdirat, mkfifoat, mknodat, unlinkat(folder, path, ...) {
    uses folder as fd
    reads path
    ensures result == 0 or result == -1
}
model utimensat(folder, path, times, flags) {
    uses folder as fd
    when path != 0: reads path
    when times != 0: reads times
    ensures result == 0 or result == -1
}
model rename, link, symlink(old, new) { reads old, new; ensures result == 0 or result == -1 }
model symlinkat(old, folder, new) { uses folder as fd; reads old, new; ensures result == 0 or result == -1 }
model renameat, renameat2, linkat(old_folder, old, new_folder, new, ...) {
    uses old_folder as fd; uses new_folder as fd
    reads old, new
    ensures result == 0 or result == -1
}
model pathconf(path, name) { reads path }
# No link is empty.
model readlink(path, buffer, n) {
    reads path
    writes buffer (n bytes)
    ensures result >= -1 and result <= n and result != 0
}
model readlinkat(folder, path, buffer, n) {
    uses folder as fd
    reads path
    writes buffer (n bytes)
    ensures result >= -1 and result <= n and result != 0
}
model realpath(path, resolved) {
    reads path
    when resolved == 0: acquires result as malloc
    when resolved == 0: text result from path
    when resolved != 0: writes resolved
    when resolved != 0: text resolved from path
    when resolved != 0: returns resolved
    when resolved != 0: may-return null
}
model canonicalize_file_name(path) { reads path; acquires result as malloc; text result from path }
model getcwd(buffer, n) {
    when buffer == 0: acquires result as malloc
    when buffer != 0: writes buffer (n bytes)
    when buffer != 0: returns buffer
    when buffer != 0: may-return null
}
model get_current_dir_name() { acquires result as malloc }
model tempnam(folder, prefix) {
    when folder != 0: reads folder
    when prefix != 0: reads prefix
    acquires result as malloc
}
model tmpnam(buffer) { when buffer != 0: writes buffer; when buffer != 0 and result != 0: returns buffer }
model mkdtemp(template) { writes template; text template from template; returns template; may-return null }
model umask, sync(...) {}
alias stat := stat64, __stat64_time64
alias stat(path, out) := __xstat(_, path, out), __xstat64(_, path, out)
alias lstat := lstat64, __lstat64_time64
alias lstat(path, out) := __lxstat(_, path, out), __lxstat64(_, path, out)
alias statfs := statfs64
alias statvfs := statvfs64
alias fstatat := fstatat64, __fstatat64_time64
alias fstatat(folder, path, out, flags) :=
    __fxstatat(_, folder, path, out, flags), __fxstatat64(_, folder, path, out, flags)
alias utime := __utime64
alias utimes := __utimes64
alias lutimes := __lutimes64
alias utimensat := __utimensat64
alias truncate := truncate64
alias readlink := __readlink_chk
alias readlinkat := __readlinkat_chk
alias realpath := __realpath_chk
alias getcwd := __getcwd_chk

model opendir(path) { reads path; acquires result as dir }
model fdopendir(fd) { uses fd as fd; acquires result as dir; when result != 0: wraps fd as fd }
model readdir(folder) { uses folder as dir; points result into folder; receives result; may-return null }
model rewinddir, telldir(folder) { uses folder as dir }
model dirfd(folder) { uses folder as dir; ensures result >= -1 }
model seekdir(folder, position) { uses folder as dir }
model readdir_r(folder, entry, out) { uses folder as dir; writes entry, out; ensures result >= 0 }
model closedir(folder) { releases folder as dir; ensures result == 0 or result == -1 }
# Only the array is followed, not its entries. With no entries, glibc makes none.
model scandir(path, out, filter, compare) {
    reads path
    calls-back
    ensures result >= -1
    when result <= 0: writes out
    when result > 0: acquires *out as malloc never-fails
}
alias scandir := scandir64
alias readdir := readdir64
alias readdir_r := readdir64_r
