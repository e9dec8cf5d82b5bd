# Allocating, copying and comparing memory.
#
# In all the built-in models, `reads` and `writes` are said only of pointers that must not be null, and an
# opaque object whose size differs between targets is written for its first 4 bytes. A call that fails is mostly
# taken to write its outputs all the same, since programs often ignore failures that they cannot meet.
# `when result != 0: returns p` makes the result another name of `p`, which an `ensures` does not.

model malloc, valloc(size) { acquires result as malloc uninit; sizes result (size bytes) }
model pvalloc(size) { acquires result as malloc uninit }
model aligned_alloc, memalign(alignment, size) { acquires result as malloc uninit; sizes result (size bytes) }
model calloc(count, size) { acquires result as malloc zeroed; sizes result (count * size bytes) }
model posix_memalign(out, alignment, size) {
    ensures result >= 0
    when result == 0: acquires *out as malloc uninit never-fails
}
# A size of 0 frees the block in glibc. Only a constant is taken to be 0, since most callers never pass it.
model realloc(block, size) {
    when constant(size) == 0 or size != 0: acquires result as malloc uninit
    sizes result (size bytes)
    copies block to result
    when result != 0 or constant(size) == 1 and size == 0: releases block as malloc
}
model reallocarray(block, count, size) {
    acquires result as malloc uninit
    sizes result (count * size bytes)
    copies block to result
    when result != 0: releases block as malloc
}
model reallocf(block, size) { acquires result as malloc uninit; copies block to result; releases block as malloc }
model free(block) { releases block as malloc }
model free_sized, freezero(block, size) { releases block as malloc }
model free_aligned_sized(block, alignment, size) { releases block as malloc }
model malloc_usable_size, malloc_size(block) { when block != 0: reads block; ensures result >= 0 }
model malloc_trim, mallopt, malloc_stats(...) {}

model memcpy, memmove(dst, src, n) { copies src to dst (n bytes); returns dst }
model mempcpy(dst, src, n) { copies src to dst (n bytes); returns dst + n }
model bcopy(src, dst, n) { copies src to dst (n bytes) }
model memccpy(dst, src, stop, n) {
    reads src
    writes dst (n bytes)
    text dst from src
    points result into dst
    may-return null depending on src
}
model swab(src, dst, n) { reads src; writes dst (n bytes) }
model memset, memset_explicit(dst, byte, n) { fills dst with byte (n bytes); returns dst }
model bzero, explicit_bzero(dst, n) { fills dst with 0 (n bytes) }
model memcmp, bcmp, timingsafe_bcmp, timingsafe_memcmp(a, b, n) {
    when n != 0: reads a, b
    spans a (n bytes); spans b (n bytes)
    pure
}
model wmemcmp(a, b, n) { when n != 0: reads a, b; spans a (n * 4 bytes); spans b (n * 4 bytes); pure }
model memchr, memrchr, wmemchr(s, c, n) {
    when n != 0: reads s
    pure
    points result into s
    may-return null depending on s
}
model rawmemchr(s, c) { reads s; pure; points result into s }
model memmem(s, n, wanted, length) {
    when n != 0: reads s
    when length != 0: reads wanted
    pure
    points result into s
    may-return null depending on s
}

# `wchar_t` has 4 bytes on every Unix.
model wmemcpy, wmemmove(dst, src, n) { copies src to dst (n * 4 bytes); returns dst }
model wmempcpy(dst, src, n) { copies src to dst (n * 4 bytes); returns dst + n * 4 }
model wmemset(dst, c, n) {
    when c == 0: fills dst with 0 (n * 4 bytes)
    when c != 0: fills wide dst with c (n * 4 bytes)
    returns dst
}

alias memcpy := __memcpy_chk
alias memmove := __memmove_chk
alias mempcpy := __mempcpy, __mempcpy_chk
alias memset := __memset_chk
alias explicit_bzero := __explicit_bzero_chk
alias wmemcpy := __wmemcpy_chk
alias wmemmove := __wmemmove_chk
alias wmempcpy := __wmempcpy_chk
alias wmemset := __wmemset_chk

# With MAP_ANONYMOUS (0x20) the descriptor is ignored. MAP_FIXED (0x10) replaces part of another mapping.
model mmap(address, length, protection, flags, fd, position) {
    when flags & 0x20 == 0: uses fd as fd
    when constant(flags) == 0 or flags & 0x10 == 0: acquires result as mapping never-fails
    may-return -1
}
model munmap(address, length) { releases address as mapping; ensures result == 0 or result == -1 }
model mlock, munlock(address, length) { ensures result == 0 or result == -1 }
model mprotect, madvise, msync(address, length, how) { ensures result == 0 or result == -1 }
model posix_madvise(address, length, advice) { ensures result >= 0 }
alias mmap := mmap64

# With no size, `writes` loses none of the pointers that the array held.
model qsort(base, count, size, compare) { when base != 0: writes base; calls-back }
model bsearch(key, base, count, size, compare) {
    calls-back
    points result into base
    may-return null depending on base
}
model tsearch(key, root, compare) { keeps key, root; calls-back }
model tfind(key, root, compare) { calls-back }
