#include <stdlib.h>
#include <unistd.h>

void spawn(char *path) {
  if (vfork() == 0) {
    execl(path, path, (char *)0);
    _exit(127);
  }
  free(path);
  free(path); // expect: double-free
}
