// The kernel's allocators are known with no setting, though some are inline functions.
#include "include/linux/kernel.h"

struct request {
    int kind, size;
};

int read_request(const void *user)
{
    struct request *request = kmalloc(sizeof *request, GFP_KERNEL); // expect: mem-leak
    if (!request)
        return -ENOMEM;
    if (copy_from_user(request, user, sizeof *request))
        return -EFAULT;
    int kind = request->kind;
    kfree(request);
    return kind;
}

int frees_an_error(const void *user)
{
    int status = 0;
    struct request *request = memdup_user(user, sizeof *request);
    if (IS_ERR(request))
        status = PTR_ERR(request);
    kfree(request); // expect: free-non-heap
    return status;
}

void probe(struct device *device)
{
    struct request *request = devm_kzalloc(device, sizeof *request, GFP_KERNEL);
    request->kind = 1; // expect: unchecked-alloc
}

void frees_what_the_device_owns(struct device *device)
{
    kfree(devm_kzalloc(device, 8, GFP_KERNEL)); // expect: mismatched-dealloc
}

unsigned counts_a_dropped_packet(struct sk_buff *packet)
{
    kfree_skb(packet);
    return packet->len; // expect: use-after-free
}

int loses_a_packet(unsigned size)
{
    struct sk_buff *packet = alloc_skb(64, GFP_KERNEL); // expect: mem-leak
    if (!packet)
        return -ENOMEM;
    if (size > 64)
        return -EINVAL;
    skb_put(packet, size);
    return netif_rx(packet);
}

int loses_a_page(int is_wanted)
{
    struct page *page = alloc_pages(GFP_KERNEL, 0); // expect: mem-leak
    if (!page || !is_wanted)
        return -ENOMEM;
    __free_pages(page, 0);
    return 0;
}

int shows_the_stack(void *user, int is_ready)
{
    int status;
    if (is_ready)
        status = 1;
    return copy_to_user(user, &status, sizeof status); // expect: uninit-pointee-arg
}

void frees_under_a_guard(void)
{
    char *name __free_kfree = kzalloc(8, GFP_KERNEL);
    kfree(name);
} // expect: double-free

int keeps_a_spinlock(struct port *port)
{
    spin_lock(&port->lock); // expect: lock-held
    if (port->state)
        return -EINVAL;
    port->state = 1;
    spin_unlock(&port->lock);
    return 0;
}

int stays_in_a_read_section(const struct port *port)
{
    rcu_read_lock(); // expect: lock-held
    if (!port->state)
        return -EINVAL;
    rcu_read_unlock();
    return 0;
}

void unlocks_under_a_guard(struct port *port)
{
    guard_mutex(&port->mutex);
    mutex_unlock(&port->mutex);
} // expect: unlock-unheld

int keeps_a_reference(struct port *port)
{
    refcount_inc(&port->users); // expect: ref-leak
    if (port->state)
        return -EINVAL;
    port_put(port);
    return 0;
}

int copies_what_the_user_asks(const void *user)
{
    unsigned size;
    char *name __free_kfree = kmalloc(16, GFP_KERNEL);
    if (!name || copy_from_user(&size, user, sizeof size))
        return -EFAULT;
    return copy_from_user(name, user, size); // expect: out-of-bounds
}

static spinlock_t registry_lock;
static int registered;

void never_unlocks(void)
{
    spin_lock(&registry_lock); // expect: lock-held
    registered++;
}

void unlocks_for_its_caller(struct port *port)
{
    spin_unlock(&port->lock);
}

struct port *loses_a_port(int id)
{
    struct port *port = kzalloc(sizeof *port, GFP_KERNEL); // expect: mem-leak
    if (!port)
        return NULL;
    __mutex_init(&port->mutex, "port", NULL);
    return id < 0 ? NULL : port;
}
