// Preloaded, it lets a write to a file under catapult-out get halfway. Then the disk is full or, with SIGNAL defined,
// the process is sent that.

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

ssize_t write(int file, const void *bytes, size_t count) {
  char link[64];
  char path[4096] = "";
  snprintf(link, sizeof link, "/proc/self/fd/%d", file);
  if (readlink(link, path, sizeof path - 1) < 0 || !strstr(path, "/catapult-out/"))
    return syscall(SYS_write, file, bytes, count);
  syscall(SYS_write, file, bytes, count / 2);
#ifdef SIGNAL
  raise(SIGNAL);
#endif
  errno = ENOSPC;
  return -1;
}
