// Preloaded into every process of a build. If the process is a compiler or an archiver, this writes its command line
// to the journal; it changes nothing else. TOOLS, the names to look for, and VARIABLES, those to record, are defined
// when it is compiled.
//
// An entry is a run of NUL-terminated fields, each led by a letter: D the folder, V a variable as NAME=value, A an
// argument, R the text of a response file, and E, last, for the end.

#define _GNU_SOURCE
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

static const char *const tools[] = {TOOLS};
static const char *const variables[] = {VARIABLES};
enum { PipePatienceMilliseconds = 2000 };

static int isWord(const char *start, const char *end, const char *word) {
  return strlen(word) == (size_t)(end - start) && memcmp(word, start, strlen(word)) == 0;
}

// Looks past the folder, a target before the name, and a version and MinGW's thread model after it.
static int isTool(const char *path, const char *end) {
  while (end > path && (isdigit((unsigned char)end[-1]) || end[-1] == '.' || end[-1] == '-'))
    end--;
  const char *start = end;
  while (start > path && start[-1] != '/' && start[-1] != '-')
    start--;
  if (isWord(start, end, "posix") || isWord(start, end, "win"))
    return isTool(path, start);
  for (size_t i = 0; i < sizeof tools / sizeof *tools; i++)
    if (isWord(start, end, tools[i]))
      return 1;
  return 0;
}

// A copy of all that was written to the pipe, which stays there for the compiler. A writer that has not finished in
// time may be waiting for room, and then there is no copy.
static FILE *copyOfPipe(int descriptor) {
  struct pollfd closed = {.fd = descriptor};
  int length = 0;
  int copy[2];
  if (poll(&closed, 1, PipePatienceMilliseconds) != 1 || ioctl(descriptor, FIONREAD, &length) != 0 || pipe(copy) != 0)
    return NULL;
  int isWhole = length == 0 || tee(descriptor, copy[1], (size_t)length, SPLICE_F_NONBLOCK) == length;
  close(copy[1]);
  FILE *text = isWhole ? fdopen(copy[0], "r") : NULL;
  if (!text)
    close(copy[0]);
  return text;
}

// Whatever is read from a pipe is lost to the compiler, and even opening a named one lets its writer go on.
static FILE *openResponse(const char *path) {
  struct stat status;
  if (stat(path, &status) != 0)
    return NULL;
  if (S_ISREG(status.st_mode))
    return fopen(path, "r");
  int descriptor = STDIN_FILENO;
  int isInherited = strcmp(path, "/dev/stdin") == 0 || sscanf(path, "/dev/fd/%d", &descriptor) == 1 ||
                    sscanf(path, "/proc/self/fd/%d", &descriptor) == 1;
  return isInherited && S_ISFIFO(status.st_mode) ? copyOfPipe(descriptor) : NULL;
}

// Build tools delete a response file as soon as the command ends, so its text is taken now.
static void writeArgument(FILE *entry, const char *argument) {
  FILE *response = argument[0] == '@' ? openResponse(argument + 1) : NULL;
  if (!response) {
    fprintf(entry, "A%s%c", argument, 0);
    return;
  }
  fputc('R', entry);
  for (int byte = fgetc(response); byte != EOF; byte = fgetc(response))
    if (byte != 0)
      fputc(byte, entry);
  fputc(0, entry);
  fclose(response);
}

static int writeEntry(const char *journal, int argc, char **argv) {
  char folder[PATH_MAX];
  char path[PATH_MAX];
  struct timespec now;
  if (clock_gettime(CLOCK_REALTIME, &now) != 0 || !getcwd(folder, sizeof folder))
    return 0;
  snprintf(path, sizeof path, "%s/%011lld%09ld-%d.command", journal, (long long)now.tv_sec, now.tv_nsec, getpid());
  FILE *entry = fopen(path, "wx");
  if (!entry)
    return 0;
  fprintf(entry, "D%s%c", folder, 0);
  for (size_t i = 0; i < sizeof variables / sizeof *variables; i++) {
    const char *value = getenv(variables[i]);
    fprintf(entry, "V%s=%s%c", variables[i], value ? value : "", 0);
  }
  for (int i = 0; i < argc; i++)
    writeArgument(entry, argv[i]);
  fprintf(entry, "E%c", 0);
  int isWhole = !ferror(entry);
  return fclose(entry) == 0 && isWhole;
}

// The number becomes the length of a file, which takes no room on a full disk.
static void tellFault(int number) {
  const char *file = getenv("CATAPULT_JOURNAL_FAULT");
  if (!file || truncate(file, number) != 0)
    fprintf(stderr, "catapult: warning: cannot record this command: %s\n", strerror(number));
}

// The GNU C library passes a constructor the arguments of main.
__attribute__((constructor)) static void observe(int argc, char **argv) {
  const char *journal = getenv("CATAPULT_JOURNAL");
  if (!journal || argc < 2 || !isTool(argv[0], argv[0] + strlen(argv[0])))
    return;
  int saved = errno;
  if (!writeEntry(journal, argc, argv))
    tellFault(errno ? errno : EIO);
  errno = saved;
  // What the tool runs in turn, as ccache runs the compiler, is the same step again.
  unsetenv("CATAPULT_JOURNAL");
}
