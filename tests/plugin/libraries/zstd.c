#include <zstd.h>

size_t pack(void *out, size_t room, const void *in, size_t size)
{
    ZSTD_CCtx *context = ZSTD_createCCtx(); // expect: mem-leak
    size_t packed = ZSTD_compressCCtx(context, out, room, in, size, 3); // expect: unchecked-alloc
    if (ZSTD_isError(packed))
        return 0;
    ZSTD_freeCCtx(context);
    return packed;
}
