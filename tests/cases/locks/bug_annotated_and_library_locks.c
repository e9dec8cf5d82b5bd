// Locks that only their thread-safety attributes describe, and those of GLib and the kernel.
struct __attribute__((capability("mutex"))) latch { int word; };
void latch_take(struct latch *latch) __attribute__((acquire_capability(latch)));
int latch_try(struct latch *latch) __attribute__((try_acquire_capability(1, latch)));
void latch_give(struct latch *latch) __attribute__((release_capability(latch)));

typedef union { void *p; } GMutex;
void g_mutex_lock(GMutex *mutex);
void g_mutex_unlock(GMutex *mutex);

typedef struct { int raw; } spinlock_t;
struct mutex { long owner; };
unsigned long _raw_spin_lock_irqsave(spinlock_t *lock);
void _raw_spin_unlock_irqrestore(spinlock_t *lock, unsigned long flags);
int mutex_lock_interruptible(struct mutex *mutex);
void mutex_unlock(struct mutex *mutex);

struct device { int is_busy; struct latch latch; GMutex glib; spinlock_t spin; struct mutex mutex; };

int annotated(struct device *device)
{
    if (!latch_try(&device->latch)) // expect: lock-held
        return -1;
    if (device->is_busy)
        return -2;
    latch_give(&device->latch);
    return 0;
}

void annotated_twice(struct device *device)
{
    latch_take(&device->latch);
    latch_take(&device->latch); // expect: double-lock
    latch_give(&device->latch);
    latch_give(&device->latch);
}

void glib(struct device *device)
{
    g_mutex_lock(&device->glib); // expect: lock-held
    if (device->is_busy)
        return;
    g_mutex_unlock(&device->glib);
}

int kernel(struct device *device)
{
    if (mutex_lock_interruptible(&device->mutex))
        return -512;
    unsigned long flags = _raw_spin_lock_irqsave(&device->spin); // expect: lock-held
    if (device->is_busy) {
        mutex_unlock(&device->mutex);
        return -16;
    }
    _raw_spin_unlock_irqrestore(&device->spin, flags);
    mutex_unlock(&device->mutex);
    return 0;
}
