# The Linux kernel. Its allocators are inline functions over caches and page tables, so these models take the place of
# their bodies. __GFP_ZERO is 0x100 and __GFP_NOFAIL 0x8000.
#
# headers: include/linux/ include/asm-generic/ include/asm/ mm/slab.c mm/slab_common.c mm/slob.c mm/slub.c mm/util.c mm/vmalloc.c
# headers: mm/page_alloc.c mm/mempolicy.c lib/kasprintf.c net/core/skbuff.c drivers/base/devres.c
# headers: lib/string.c lib/vsprintf.c lib/kstrtox.c fs/sysfs/file.c drivers/base/firmware_loader/main.c
# headers: kernel/irq/manage.c kernel/resource.c kernel/locking/ kernel/sched/wait.c
# replaces-bodies: yes

model PTR_ERR(pointer) { returns error_code(pointer) }

model kmalloc, kmalloc_node, __kmalloc, __kmalloc_node_track_caller, kvmalloc, kvmalloc_node,
    __vmalloc(size, flags, ...) {
    when constant(flags) == 1 and flags & 0x8000 != 0: acquires result as malloc never-fails
    when constant(flags) == 1 and flags & 0x8100 == 0: acquires result as malloc uninit
    when constant(flags) == 0 or flags & 0x8100 == 0x100: acquires result as malloc
    sizes result (size bytes)
}
model kmalloc_array, kmalloc_array_node, kvmalloc_array(count, size, flags, ...) {
    when constant(flags) == 1 and flags & 0x8000 != 0: acquires result as malloc never-fails
    when constant(flags) == 1 and flags & 0x8100 == 0: acquires result as malloc uninit
    when constant(flags) == 0 or flags & 0x8100 == 0x100: acquires result as malloc
    sizes result (count * size bytes)
}
model kzalloc, kzalloc_node, kvzalloc, kvzalloc_node(size, flags, ...) {
    when constant(flags) == 1 and flags & 0x8000 != 0: acquires result as malloc zeroed never-fails
    when constant(flags) == 0 or flags & 0x8000 == 0: acquires result as malloc zeroed
    sizes result (size bytes)
}
model kcalloc, kcalloc_node, kvcalloc(count, size, flags, ...) {
    when constant(flags) == 1 and flags & 0x8000 != 0: acquires result as malloc zeroed never-fails
    when constant(flags) == 0 or flags & 0x8000 == 0: acquires result as malloc zeroed
    sizes result (count * size bytes)
}
# A cache may have a constructor, which sets up its objects.
model kmem_cache_alloc, kmem_cache_alloc_node, kmem_cache_zalloc(cache, flags, ...) {
    when constant(flags) == 1 and flags & 0x8000 != 0: acquires result as malloc never-fails
    when constant(flags) == 0 or flags & 0x8000 == 0: acquires result as malloc
}
model kmem_cache_alloc_lru(cache, list, flags) { acquires result as malloc }
model vmalloc, vmalloc_node(size, ...) { acquires result as malloc uninit }
model vzalloc, vzalloc_node, vmalloc_user(size, ...) { acquires result as malloc zeroed }
model krealloc, krealloc_array, kvrealloc(block, size, ...) {
    acquires result as malloc
    copies block to result
    when result != 0: releases block as malloc
}
model kmemdup(block, size, flags) { borrows block; acquires result as malloc; copies block to result }
model kstrdup, kstrndup, kmemdup_nul(s, ...) { borrows s; acquires result as malloc; text result from s }
model kasprintf(flags, format, ...) { formats format; acquires result as malloc; text result from format, ... }
model kvasprintf(flags, format, list) { reads format; acquires result as malloc; text result from format, list }
model memdup_user, memdup_user_nul, vmemdup_user, strndup_user(source, size) {
    acquires result as malloc never-fails
    receives result
    may-return error-pointer
}
model kfree, kfree_sensitive, kvfree, kvfree_sensitive, vfree(block, ...) { releases block as malloc }
model kmem_cache_free(cache, object) { releases object as malloc }

# A device frees these when its driver lets go of it.
model devm_kmalloc, devm_kmalloc_array, devm_kmemdup, devm_kstrdup, devm_kasprintf(device, ...) {
    borrows ...
    acquires result as managed
}
model devm_kzalloc, devm_kcalloc(device, ...) { acquires result as managed zeroed }
model devm_kfree(device, block) { releases block as managed }
model __devres_alloc_node(release, size, flags, ...) { keeps release; acquires result as library-object zeroed }
model devres_free(resource) { releases resource as library-object }

# These set up a member, and do not keep its owner.
model __mutex_init, __init_rwsem, __init_waitqueue_head(member, name, key) { borrows member }

# Each driver gets back what it has stored, so that another one tests the result says nothing.
model dev_get_drvdata, pci_get_drvdata, platform_get_drvdata, usb_get_intfdata, i2c_get_clientdata,
    hid_get_drvdata(device) { reads device; pure }

# Pages are counted.
model alloc_pages, __get_free_pages, get_zeroed_page(flags, ...) {
    when constant(flags) == 1 and flags & 0x8000 != 0: acquires result as counted-object never-fails
    when constant(flags) == 0 or flags & 0x8000 == 0: acquires result as counted-object
}
model __free_pages, free_pages(pages, order) { releases pages as counted-object; keeps pages }
# The address is computed from the page's place in a table, and whoever has it can find the page again.
model lowmem_page_address, page_address, kmap, kmap_atomic, kmap_local_page(page) { keeps page; ensures result != 0 }
model __phys_addr, __phys_addr_nodebug, virt_to_phys(address) { keeps address }

# These keep a name, though it is `const`.
model request_threaded_irq(irq, handler, thread, flags, name, device) {
    keeps name, device
    calls-back
    ensures result <= 0
}
model __request_region(parent, start, size, name, flags) { borrows parent; keeps name }

# A socket buffer is counted too, but code that takes a second reference is rare, and its findings are doubted.
model alloc_skb, __alloc_skb(size, flags, ...) {
    when constant(flags) == 1 and flags & 0x8000 != 0: acquires result as library-object never-fails
    when constant(flags) == 0 or flags & 0x8000 == 0: acquires result as library-object
}
model __netdev_alloc_skb, __napi_alloc_skb(device, size, flags) { acquires result as library-object }
model skb_clone, skb_copy, skb_copy_expand, skb_realloc_headroom(buffer, ...) {
    reads buffer
    borrows buffer
    acquires result as library-object
}
model kfree_skb, kfree_skb_reason, consume_skb, dev_kfree_skb_any, dev_kfree_skb_irq, dev_consume_skb_any(buffer, ...) {
    borrows buffer
    releases buffer as library-object
}
model skb_put, skb_push(buffer, n) { reads buffer; borrows buffer; ensures result != 0 }
model skb_pull, skb_trim, skb_copy_bits, __pskb_pull_tail(buffer, ...) { reads buffer; borrows buffer, ... }

model request_firmware, request_firmware_direct, firmware_request_nowarn(firmware, name, device) {
    reads name
    borrows device
    ensures result <= 0
    when result == 0: acquires *firmware as malloc never-fails
    when result != 0: stores null in *firmware
}
model release_firmware(firmware) { releases firmware as malloc }

# The result is the number of bytes that were not copied.
model copy_from_user, __copy_from_user(to, from, n) {
    when n != 0: writes to (n bytes)
    receives to
    ensures result >= 0
}
model copy_to_user, __copy_to_user(to, from, n) { when n != 0: sends from; spans from (n bytes); ensures result >= 0 }
model _printk(format, ...) { formats format }

# The string functions that libc lacks.
model strscpy, strscpy_pad(to, s, n) { reads s; when n != 0: writes to (n bytes); when n != 0: text to from s }
model scnprintf(s, n, format, ...) {
    formats format
    when n != 0: writes s (n bytes)
    when n != 0: text s from format, ...
    ensures result >= 0
}
model sysfs_emit(page, format, ...) { formats format; writes page; ensures result >= 0 }
model sysfs_streq(a, b) { reads a, b; pure }
model kstrtoint, kstrtouint(s, base, number) { reads s; ensures result <= 0; when result == 0: writes number (4 bytes) }
model kstrtoll, kstrtoull(s, base, number) { reads s; ensures result <= 0; when result == 0: writes number (8 bytes) }
model strim, skip_spaces(s) { reads s; points result into s }
