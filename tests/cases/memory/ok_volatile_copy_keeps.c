#include <stdlib.h>

struct request {
  long unset[5];
  char *buffer;
  char tag;
};
volatile struct request pending;

void post(void) {
  struct request request;
  request.buffer = malloc(16);
  pending = request;
}
