// Preloaded into every process of a build. If the process is a compiler or an archiver, this writes its command line
// to the journal; it changes nothing else. TOOLS, the names to look for, is defined when it is compiled.
//
// An entry is a run of NUL-terminated fields, each led by a letter: D the folder, A an argument, R the text of a
// response file, and E, last, for the end.

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static const char *const tools[] = {TOOLS};

// Looks past the folder, a target before the name and a version after it.
static int isTool(const char *path) {
  const char *end = path + strlen(path);
  while (end > path && (isdigit((unsigned char)end[-1]) || end[-1] == '.' || end[-1] == '-'))
    end--;
  const char *start = end;
  while (start > path && start[-1] != '/' && start[-1] != '-')
    start--;
  size_t length = (size_t)(end - start);
  for (size_t i = 0; i < sizeof tools / sizeof *tools; i++)
    if (strlen(tools[i]) == length && memcmp(tools[i], start, length) == 0)
      return 1;
  return 0;
}

// Build tools delete a response file as soon as the command ends, so its text is taken now.
static void writeArgument(FILE *entry, const char *argument) {
  FILE *response = argument[0] == '@' ? fopen(argument + 1, "r") : NULL;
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
  if (!journal || argc < 2 || !isTool(argv[0]))
    return;
  int saved = errno;
  if (!writeEntry(journal, argc, argv))
    tellFault(errno ? errno : EIO);
  errno = saved;
  // What the tool runs in turn, as ccache runs the compiler, is the same step again.
  unsetenv("CATAPULT_JOURNAL");
}
