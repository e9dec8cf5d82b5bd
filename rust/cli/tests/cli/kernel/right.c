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
