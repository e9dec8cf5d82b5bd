// Correct uses of locks that a simple count of locks and unlocks gets wrong.
#include <errno.h>
#include <pthread.h>
#include <stdlib.h>

struct pair { int threaded, value; pthread_mutex_t first, second, nested; pthread_cond_t changed; struct pair *next; };

int work(void);

void pair_init(struct pair *pair)
{
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
    pthread_mutex_init(&pair->nested, &attributes);
    pthread_mutex_init(&pair->first, NULL);
}

void two_members(struct pair *pair)
{
    pthread_mutex_lock(&pair->first);
    pthread_mutex_lock(&pair->second);
    pthread_mutex_unlock(&pair->second);
    pthread_mutex_unlock(&pair->first);
}

static void bump(struct pair *pair)
{
    pthread_mutex_lock(&pair->nested);
    pair->value++;
    pthread_mutex_unlock(&pair->nested);
}

void recursive(struct pair *pair)
{
    pthread_mutex_lock(&pair->nested);
    bump(pair);
    bump(pair);
    pthread_mutex_unlock(&pair->nested);
}

void only_if_threaded(struct pair *pair)
{
    if (pair->threaded)
        pthread_mutex_lock(&pair->first);
    work();
    if (pair->threaded)
        pthread_mutex_unlock(&pair->first);
}

int failed_lock(struct pair *pair)
{
    if (pthread_mutex_lock(&pair->first))
        return -1;
    pair->value = work();
    return pthread_mutex_unlock(&pair->first) ? -1 : 0;
}

void try_then_wait(struct pair *pair)
{
    if (pthread_mutex_trylock(&pair->first) != 0)
        pthread_mutex_lock(&pair->first);
    while (pair->value == 0)
        pthread_cond_wait(&pair->changed, &pair->first);
    pthread_mutex_unlock(&pair->first);
}

// Called with the lock, which it drops for a while.
int drop_and_retake(struct pair *pair)
{
    pthread_mutex_unlock(&pair->first);
    int status = work();
    pthread_mutex_lock(&pair->first);
    pair->value = status;
    return status;
}

void hand_over_hand(struct pair *pair)
{
    pthread_mutex_lock(&pair->first);
    while (pair->next) {
        struct pair *next = pair->next;
        pthread_mutex_lock(&next->first);
        pthread_mutex_unlock(&pair->first);
        pair = next;
    }
    pthread_mutex_unlock(&pair->first);
}

void all_at_once(struct pair *pairs, int count)
{
    for (int i = 0; i < count; i++)
        pthread_mutex_lock(&pairs[i].first);
    work();
    for (int i = count - 1; i >= 0; i--)
        pthread_mutex_unlock(&pairs[i].first);
}

// A public pair that nothing here calls.
int pair_begin(struct pair *pair)
{
    pthread_mutex_lock(&pair->second);
    if (work() < 0) {
        pthread_mutex_unlock(&pair->second);
        return -EIO;
    }
    pair->value = 0;
    return 0;
}

void pair_commit(struct pair *pair) { pthread_mutex_unlock(&pair->second); }

static void enter(struct pair *pair, int *is_locked)
{
    pthread_mutex_lock(&pair->first);
    *is_locked = pair->value > 0;
    if (!*is_locked)
        pthread_mutex_unlock(&pair->first);
}

void told_by_a_flag(struct pair *pair)
{
    int is_locked;
    enter(pair, &is_locked);
    if (is_locked)
        pthread_mutex_unlock(&pair->first);
}

void fatal(struct pair *pair)
{
    pthread_mutex_lock(&pair->first);
    if (work() < 0)
        exit(1);
    pthread_mutex_unlock(&pair->first);
}

static pthread_mutex_t stripes[64];

static void finish_stripe(int stripe) { pthread_mutex_unlock(&stripes[stripe]); }

void unlocked_by_a_callee(int stripe)
{
    pthread_mutex_lock(&stripes[stripe]);
    if (work() < 0) {
        finish_stripe(stripe);
        return;
    }
    pthread_mutex_unlock(&stripes[stripe]);
}

struct cursor { int stripe, is_locked; };

// Holds a stripe from one call to the next.
int advance(struct cursor *cursor)
{
    if (cursor->is_locked) {
        pthread_mutex_unlock(&stripes[cursor->stripe++]);
        cursor->is_locked = 0;
        return 1;
    }
    int stripe = cursor->stripe;
    pthread_mutex_lock(&stripes[stripe]);
    cursor->is_locked = work() > 0;
    if (!cursor->is_locked)
        pthread_mutex_unlock(&stripes[stripe]);
    return 1;
}
