# Zstandard.
#
# prefixes: ZSTD_
# include: zstd.h

model ZSTD_createCCtx, ZSTD_createDCtx, ZSTD_createCStream, ZSTD_createDStream() { acquires result as library-object }
model ZSTD_createCDict, ZSTD_createDDict(dictionary, n, ...) { borrows dictionary; acquires result as library-object }
model ZSTD_freeCCtx, ZSTD_freeDCtx, ZSTD_freeCStream, ZSTD_freeDStream, ZSTD_freeCDict, ZSTD_freeDDict(object) {
    releases object as library-object
}
model ZSTD_compressCCtx, ZSTD_decompressDCtx, ZSTD_compress2, ZSTD_compressStream, ZSTD_compressStream2,
    ZSTD_flushStream, ZSTD_endStream, ZSTD_decompressStream, ZSTD_initCStream, ZSTD_initDStream, ZSTD_CCtx_setParameter,
    ZSTD_DCtx_setParameter, ZSTD_CCtx_reset, ZSTD_DCtx_reset, ZSTD_CCtx_setPledgedSrcSize, ZSTD_CCtx_loadDictionary,
    ZSTD_DCtx_loadDictionary, ZSTD_compress_usingDict, ZSTD_decompress_usingDict, ZSTD_compress_usingCDict,
    ZSTD_decompress_usingDDict(context, ...) { reads context; borrows context, ... }
model ZSTD_compress, ZSTD_decompress(out, out_size, in, in_size, ...) { borrows out, in }
model ZSTD_getFrameContentSize, ZSTD_findFrameCompressedSize(in, n) { borrows in; pure }
model ZSTD_isError, ZSTD_compressBound(n) { pure }
model ZSTD_getErrorName(code) { static-result; ensures result != 0 }
model ZSTD_versionString() { static-result; ensures result != 0 }
model ZSTD_getDictID_fromFrame, ZSTD_getDictID_fromDict, ZSTD_getDictID_fromCDict, ZSTD_getDictID_fromDDict,
    ZSTD_sizeof_CCtx, ZSTD_sizeof_DCtx(source, ...) { borrows source }
# The context goes on using these, though they stay the caller's to free.
model ZSTD_CCtx_refCDict, ZSTD_DCtx_refDDict, ZSTD_CCtx_refPrefix, ZSTD_DCtx_refPrefix(context, ...) {
    borrows context
    keeps ...
}
