// The per-thread state is made on first use, by an allocator that reports its failures in that same state.
#include <pthread.h>
#include <stdlib.h>

struct state { int last_error; };
static pthread_key_t key;

static struct state *state_get(void);
static void *zeroed(size_t bytes);

void note_error(int code) { state_get()->last_error = code; } // expect: unchecked-alloc
static void note_kind(int kind) { note_error(kind * 100); }
static void note_shortage(void) { note_kind(1); }
static void give_up(void) { note_shortage(); }

static void *zeroed(size_t bytes)
{
    void *block = calloc(1, bytes);
    if (!block)
        give_up();
    return block;
}

static struct state *state_get(void)
{
    struct state *state = pthread_getspecific(key);
    if (state)
        return state;
    if (!(state = zeroed(sizeof *state)))
        return NULL;
    pthread_setspecific(key, state);
    return state;
}

int last_error(void) { return state_get()->last_error; } // expect: unchecked-alloc
