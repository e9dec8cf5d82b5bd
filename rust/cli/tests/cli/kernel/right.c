// Flags, guards, assertions and devices that make the kernel's allocations right.
#include "include/linux/kernel.h"

int *cannot_fail(void)
{
    int *count = kmalloc(sizeof *count, GFP_KERNEL | __GFP_NOFAIL);
    *count = 0;
    return count;
}

int is_zeroed_by_a_flag(void)
{
    int *count __free_kfree = kmalloc(sizeof *count, GFP_KERNEL | __GFP_ZERO);
    return count ? *count : -ENOMEM;
}

int *leaves_its_guard(const void *user)
{
    int *count __free_kfree = kzalloc(sizeof *count, GFP_KERNEL);
    if (!count || copy_from_user(count, user, sizeof *count))
        return NULL;
    return no_free_ptr(count);
}

int *is_asserted(void)
{
    int *count = kzalloc(sizeof *count, GFP_KERNEL);
    BUG_ON(!count);
    *count = 1;
    return count;
}

int belongs_to_the_device(struct device *device)
{
    return devm_kzalloc(device, 8, GFP_KERNEL) ? 0 : -ENOMEM;
}

int tests_for_an_error(const void *user)
{
    int *copy = memdup_user(user, sizeof *copy);
    if (IS_ERR(copy))
        return PTR_ERR(copy);
    int value = *copy;
    kfree(copy);
    return value;
}

static int state_of(const struct port *port)
{
    rcu_read_lock();
    int state = port->state;
    rcu_read_unlock();
    return state;
}

int nests_its_locks(struct port *port)
{
    guard_mutex(&port->mutex);
    if (!port->state)
        return -EINVAL;
    rcu_read_lock();
    int state = state_of(port);
    rcu_read_unlock();
    return state;
}

unsigned holds_a_second_reference(struct sk_buff *packet)
{
    skb_get(packet);
    kfree_skb(packet);
    return packet->len;
}

static char *skip_header(char *text, unsigned size)
{
    return size < 8 ? ERR_PTR(-EINVAL) : text + 8;
}

long returns_only_a_code(unsigned size)
{
    char *text = kzalloc(64, GFP_KERNEL);
    if (!text)
        return -ENOMEM;
    char *body = skip_header(text, size);
    long status = IS_ERR(body) ? PTR_ERR(body) : 0;
    kfree(text);
    return status;
}

static int *make_count(void)
{
    int *count = kzalloc(sizeof *count, GFP_KERNEL);
    return count ? count : ERR_PTR(-ENOMEM);
}

void compares_with_a_code(void)
{
    int *count = make_count();
    if (PTR_ERR(count) != -ENOMEM)
        kfree(count);
}
