#include <pthread.h>

struct store { int size, locks; pthread_mutex_t mutex; };

void store_create(struct store **made);
void store_lock(struct store *store);
void store_unlock(struct store *store);
