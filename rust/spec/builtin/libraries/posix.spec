# The less common parts of the C library, POSIX and Linux. They apply only where a system header declares them.
#
# include: dirent.h dlfcn.h fcntl.h fts.h ftw.h glob.h grp.h iconv.h ifaddrs.h libgen.h locale.h mntent.h
# include: mqueue.h monetary.h net/if.h netdb.h nl_types.h pthread.h pwd.h regex.h sched.h search.h shadow.h signal.h
# include: spawn.h stdio.h stdlib.h string.h sys/mman.h sys/mount.h sys/resource.h sys/shm.h
# include: sys/time.h sys/times.h sys/wait.h
# include: sys/xattr.h termios.h time.h unistd.h wchar.h wordexp.h
# flags: -D_GNU_SOURCE

# The strings of the entry lie in the buffer. With a result of 0, what is found is either the entry itself or null.
# Keeping the entry forgets what it holds, so that comes first.
model getpwnam_r, getpwuid_r(key, entry, buffer, n, found) {
    writes entry, buffer (n bytes), found (1 pointers)
    when result == 0: keeps entry
    points *entry into buffer
    points entry[4] into buffer
    points entry[5] into buffer
    when result != 0: stores null in *found
    ensures result >= 0
}
model getgrnam_r, getgrgid_r, getspnam_r(key, entry, buffer, n, found) {
    writes entry, buffer (n bytes), found (1 pointers)
    when result == 0: keeps entry
    points *entry into buffer
    when result != 0: stores null in *found
    ensures result >= 0
}
model getspnam(name) { reads name; pure; static-result; may-return null }
model getpwent, getgrent, getspent() { static-result; may-return null }
model setpwent, endpwent, setgrent, endgrent, setspent, endspent() {}
model getgrouplist(user, group, groups, count) {
    reads user
    when groups != 0: writes groups
    writes count (4 bytes)
    ensures result >= -1
}
model initgroups(user, group) { reads user; ensures result == 0 or result == -1 }
model setgroups(count, groups) { when count != 0: reads groups; ensures result == 0 or result == -1 }
model getresuid, getresgid(real, effective, saved) {
    writes real (4 bytes), effective (4 bytes), saved (4 bytes)
    ensures result == 0 or result == -1
}
model getservbyport(port, protocol) { pure; static-result; may-return null }
model getprotobynumber(number) { pure; static-result; may-return null }
model gethostbyname2(name, family) { reads name; static-result; may-return null }
model confstr(name, buffer, n) { when n != 0: writes buffer (n bytes); ensures result >= 0 }

model getxattr, lgetxattr(path, name, value, n) {
    reads path, name
    when n != 0 and value != 0: writes value (n bytes)
    ensures result >= -1
}
model fgetxattr(fd, name, value, n) {
    uses fd as fd
    reads name
    when n != 0 and value != 0: writes value (n bytes)
    ensures result >= -1
}
model listxattr, llistxattr(path, names, n) {
    reads path
    when n != 0 and names != 0: writes names (n bytes)
    ensures result >= -1
}
model flistxattr(fd, names, n) {
    uses fd as fd
    when n != 0 and names != 0: writes names (n bytes)
    ensures result >= -1
}
model setxattr, lsetxattr(path, name, value, n, flags) {
    reads path, name
    borrows value
    ensures result == 0 or result == -1
}
model fsetxattr(fd, name, value, n, flags) {
    uses fd as fd
    reads name
    borrows value
    ensures result == 0 or result == -1
}
model removexattr, lremovexattr(path, name) { reads path, name; ensures result == 0 or result == -1 }
model fremovexattr(fd, name) { uses fd as fd; reads name; ensures result == 0 or result == -1 }
model mount, umount, umount2, lchmod, settimeofday, sched_setaffinity, sched_getaffinity, sched_setscheduler, mincore,
    sethostname, prlimit, prlimit64, sigpending, clock_settime(...) { borrows ...; ensures result == 0 or result == -1 }
model pthread_setaffinity_np, pthread_getaffinity_np, pthread_setschedparam, pthread_getschedparam, times, wait3,
    strfmon, strftime_l, getdate_r(...) { borrows ... }
model sigwait, sigwaitinfo, sigtimedwait(...) { borrows ...; calls-back }
model closefrom(lowest) { closes-from lowest }
model close_range(lowest, highest, flags) { closes-from lowest; ensures result == 0 or result == -1 }

model qsort_r(base, count, size, compare, data) { when base != 0: writes base; borrows data; calls-back }
model lfind(key, base, count, size, compare) { calls-back; points result into base; may-return null depending on key }
model ftw, ftw64, nftw, nftw64(path, visit, ...) { reads path; calls-back }

# A conversion moves the caller's two pointers along its buffers, and keeps neither.
model iconv_open(to, from) { reads to, from; acquires result as library-object never-fails; may-return -1 }
model iconv(converter, in, in_left, out, out_left) {
    borrows converter
    when out != 0: writes *out
    when out != 0: writes out (1 pointers)
    when out_left != 0: writes out_left (1 pointers)
    when in != 0: writes in (1 pointers)
    when in_left != 0: writes in_left (1 pointers)
    ensures result >= -1
}
model iconv_close(converter) {
    when converter != -1: releases converter as library-object
    ensures result == 0 or result == -1
}

# The second member of both structs is the array of strings. The fourth of `glob_t` holds the flags.
model glob, glob64(pattern, flags, on_error, found) {
    reads pattern
    writes found (4 pointers)
    when on_error != 0: calls-back
    when result == 0: acquires found[1] as library-object never-fails
    ensures result >= 0
}
model wordexp(words, found, flags) {
    reads words
    writes found (3 pointers)
    when result == 0: acquires found[1] as library-object never-fails
}
model globfree, globfree64, wordfree(found) {
    reads found
    releases found[1] as library-object
    stores null in found[1]
}

model fts_open, fts64_open(paths, options, compare) { reads paths; keeps compare; acquires result as library-object }
model fts_read, fts64_read(tree) { reads tree; calls-back; when result != 0: points result into tree }
model fts_children, fts64_children, fts_set, fts64_set(tree, ...) { reads tree; borrows ... }
model fts_close, fts64_close(tree) { releases tree as library-object; ensures result == 0 or result == -1 }

# The base locale becomes part of the new one.
model newlocale(mask, name, base) { reads name; acquires result as library-object; when result != 0: keeps base }
model duplocale(locale) { acquires result as library-object }
model freelocale(locale) { releases locale as library-object }
model catopen(name, flags) { reads name; acquires result as library-object never-fails; may-return -1 }
model catclose(catalog) { when catalog != -1: releases catalog as library-object }
model if_nameindex() { acquires result as library-object }
model if_freenameindex(list) { releases list as library-object }

model shmat(id, address, flags) { may-return -1 }
model mq_open(name, flags, ...) { reads name; acquires result as fd }
model mq_close(queue) { releases queue as fd; ensures result == 0 or result == -1 }
model mq_send, mq_timedsend, mq_getattr, mq_setattr(queue, ...) {
    uses queue as fd
    borrows ...
    ensures result == 0 or result == -1
}
model mq_receive, mq_timedreceive(queue, buffer, n, ...) {
    uses queue as fd
    writes buffer (n bytes)
    receives buffer
    borrows ...
    ensures result >= -1
}

# Adding an action copies its path, and leaves its descriptor to the caller.
model posix_spawn_file_actions_init, posix_spawn_file_actions_destroy, posix_spawn_file_actions_addopen,
    posix_spawn_file_actions_addclose, posix_spawn_file_actions_adddup2, posix_spawnattr_init, posix_spawnattr_destroy,
    posix_spawnattr_setflags, posix_spawnattr_setsigmask, posix_spawnattr_setsigdefault,
    posix_spawnattr_setpgroup(object, ...) { writes object (4 bytes); borrows ...; ensures result >= 0 }
