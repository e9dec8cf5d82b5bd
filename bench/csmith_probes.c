// What csmith.py links into a program to learn whether its run bears a report out. The program is compiled
// with -fsanitize-coverage=trace-stores, and has a probe where the reported function starts, where the reported
// variable is declared, and before the reported statement. Each thing seen is printed once, on standard error,
// with the address of the code that last overwrote the variable's.

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { mostPlaces = 4096 };
enum Sight { Reached, Overwritten, Left, sightCount };

// The linker puts it after all the globals.
extern char end;

static uintptr_t frame, variable, variableBytes;
// Where this call has stored the variable's address, in globals and in the frames of its callers.
static const uintptr_t *places[mostPlaces];
static unsigned placeCount;
// The callback comes before its store, so the value is read at the next one.
static const uintptr_t *lastStore;
// The code that last wrote over the address in one of those places.
static const char *overwriter;

static bool holdsAddress(const uintptr_t *place) { return *place - variable < variableBytes; }

static bool isKnown(const uintptr_t *place) {
  for (unsigned index = 0; index < placeCount; ++index)
    if (places[index] == place)
      return true;
  return false;
}

static void settleStore(void) {
  const uintptr_t *place = lastStore;
  lastStore = NULL;
  if (place == NULL || !holdsAddress(place) || ((uintptr_t)place >= (uintptr_t)&end && (uintptr_t)place < frame))
    return;
  if (isKnown(place))
    return;
  if (placeCount == mostPlaces)
    abort();
  places[placeCount++] = place;
}

static void tell(enum Sight sight) {
  static const char *const words[sightCount] = {"reached", "overwritten", "left"};
  static bool wasTold[sightCount];
  if (!wasTold[sight])
    fprintf(stderr, "%s %p\n", words[sight], overwriter);
  wasTold[sight] = true;
}

void probe_entry(void *functionFrame) {
  frame = (uintptr_t)functionFrame;
  variableBytes = placeCount = 0;
}

void probe_variable(const volatile void *address, unsigned long bytes) {
  settleStore();
  variable = (uintptr_t)address;
  variableBytes = bytes;
}

void probe_statement(void) {
  settleStore();
  tell(Reached);
  for (unsigned index = 0; index < placeCount; ++index)
    if (holdsAddress(places[index])) {
      tell(Left);
      exit(0);
    }
  if (placeCount != 0)
    tell(Overwritten);
}

void __sanitizer_cov_store8(const uintptr_t *place) {
  settleStore();
  lastStore = place;
  if (isKnown(place) && holdsAddress(place))
    overwriter = (const char *)__builtin_return_address(0) - 1;
}

// No pointer is stored in these widths.
void __sanitizer_cov_store1(void) {}
void __sanitizer_cov_store2(void) {}
void __sanitizer_cov_store4(void) {}
void __sanitizer_cov_store16(void) {}
