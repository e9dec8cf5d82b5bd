// The shapes of the kernel's declarations, in a folder with the name of its own.
typedef __SIZE_TYPE__ size_t;
typedef unsigned gfp_t;
#define NULL ((void *)0)
#define GFP_KERNEL 0xcc0u
#define __GFP_ZERO 0x100u
#define __GFP_NOFAIL 0x8000u
#define ENOMEM 12
#define EFAULT 14
#define EINVAL 22

#define BUG_ON(condition) do { if (__builtin_expect(!!(condition), 0)) __builtin_trap(); } while (0)
static inline void *ERR_PTR(long error) { return (void *)error; }
static inline long PTR_ERR(const void *pointer) { return (long)pointer; }
static inline int IS_ERR(const void *pointer) { return (unsigned long)pointer >= (unsigned long)-4095; }

void *slab_take(size_t size, gfp_t flags);
static inline void *kmalloc(size_t size, gfp_t flags) { return slab_take(size, flags); }
static inline void *kzalloc(size_t size, gfp_t flags) { return kmalloc(size, flags | __GFP_ZERO); }
void kfree(const void *block);
void *memdup_user(const void *source, size_t size);
unsigned long copy_from_user(void *to, const void *from, unsigned long n);
unsigned long copy_to_user(void *to, const void *from, unsigned long n);

static inline void free_guarded(void *variable)
{
    void *block = *(void **)variable;
    if (block && !IS_ERR(block))
        kfree(block);
}
#define __free_kfree __attribute__((cleanup(free_guarded)))
#define no_free_ptr(p) ({ __auto_type taken = (p); (p) = NULL; taken; })

struct device;
void *devm_kzalloc(struct device *device, size_t size, gfp_t flags);

struct page;
struct page *alloc_pages(gfp_t flags, unsigned order);
void __free_pages(struct page *page, unsigned order);

typedef struct { int counter; } refcount_t;
void refcount_inc(refcount_t *count);
_Bool refcount_dec_and_test(refcount_t *count);

struct sk_buff {
    refcount_t users;
    unsigned len;
    unsigned char *data;
};
struct sk_buff *alloc_skb(unsigned size, gfp_t flags);
void *skb_put(struct sk_buff *buffer, unsigned n);
void kfree_skb(struct sk_buff *buffer);
static inline struct sk_buff *skb_get(struct sk_buff *buffer)
{
    refcount_inc(&buffer->users);
    return buffer;
}
int netif_rx(struct sk_buff *buffer);

struct mutex { long owner; };
void mutex_lock(struct mutex *lock);
void mutex_unlock(struct mutex *lock);
static inline void unlock_guarded(struct mutex **lock) { mutex_unlock(*lock); }
#define guard_mutex(lock) struct mutex *guarded __attribute__((cleanup(unlock_guarded))) = (mutex_lock(lock), lock)

typedef struct { union { struct raw_spinlock { int value; } rlock; }; } spinlock_t;
void _raw_spin_lock(struct raw_spinlock *lock);
void _raw_spin_unlock(struct raw_spinlock *lock);
static inline void spin_lock(spinlock_t *lock) { _raw_spin_lock(&lock->rlock); }
static inline void spin_unlock(spinlock_t *lock) { _raw_spin_unlock(&lock->rlock); }

void __rcu_read_lock(void);
void __rcu_read_unlock(void);
static inline void rcu_read_lock(void) { __rcu_read_lock(); }
static inline void rcu_read_unlock(void) { __rcu_read_unlock(); }

struct port { refcount_t users; spinlock_t lock; struct mutex mutex; int state; };
static inline void port_put(struct port *port)
{
    if (refcount_dec_and_test(&port->users))
        kfree(port);
}
void __mutex_init(struct mutex *lock, const char *name, void *key);
