# zlib. A stream's state is the eighth pointer-sized member of `z_stream`, and its output buffer the fourth.
#
# headers: zlib.h
# include: zlib.h
# flags: -D_LARGEFILE64_SOURCE

model deflateInit_, deflateInit2_, inflateInit_, inflateInit2_(stream, ...) {
    borrows stream[3]
    writes stream (14 pointers)
    ensures result <= 0
    when result == 0: acquires stream[7] as library-object never-fails
}
model deflate, inflate, deflateParams, inflateSync(stream, ...) { borrows stream[3]; writes stream (7 pointers) }
model deflateReset, inflateReset, inflateReset2, deflateResetKeep, inflateResetKeep(stream, ...) {
    borrows stream[3]
    writes stream (7 pointers)
}
model deflateBound, deflateTune, deflatePrime, inflatePrime, deflatePending, deflateSetDictionary, inflateSetDictionary,
    deflateGetDictionary, inflateGetDictionary, inflateMark, inflateSyncPoint(stream, ...) { borrows ... }
model deflateSetHeader, inflateGetHeader(stream, header) { keeps header }
model deflateEnd, inflateEnd(stream) { releases stream[7] as library-object; stores null in stream[7] }

model compress, compress2, uncompress(out, out_size, in, in_size, ...) { borrows in, out; writes out_size (1 pointers) }
model uncompress2(out, out_size, in, in_size) { borrows in, out; writes out_size (1 pointers), in_size (1 pointers) }
model compressBound(size) { pure }
model crc32, crc32_z, adler32, adler32_z(sum, data, n) { borrows data; pure }
model zlibVersion() { static-result; ensures result != 0 }
model zError(code) { static-result; ensures result != 0 }

model gzopen, gzopen64(path, mode) {
    borrows path
    reads mode
    acquires result as library-object never-fails
    may-return null
}
model gzdopen(fd, mode) { reads mode; acquires result as library-object; when result != 0: wraps fd as fd }
model gzclose, gzclose_r, gzclose_w(file) { releases file as library-object }
model gzread(file, buffer, n) {
    borrows file
    when n != 0: writes buffer (n bytes)
    receives buffer
    ensures result >= -1
}
model gzgets(file, buffer, n) {
    borrows file
    when buffer != 0: writes buffer (n bytes)
    receives buffer
    returns buffer
    may-return null
}
model gzerror(file, code) { borrows file, code; when result != 0: points result into file }
model gzprintf(file, format, ...) { borrows file; formats format }
model gzwrite, gzputs, gzputc, gzgetc, gzgetc_, gzflush, gzseek, gzseek64, gztell, gztell64, gzoffset, gzoffset64,
    gzrewind, gzeof, gzdirect, gzbuffer, gzsetparams, gzclearerr(file, ...) { borrows file, ... }
model gzfread, gzfwrite(buffer, size, count, file) { borrows buffer, file }
model gzungetc(c, file) { borrows file }

# The copy has a state of its own, and shares the buffers.
model deflateCopy, inflateCopy(copy, stream) {
    borrows stream[3]
    writes copy (14 pointers)
    ensures result <= 0
    when result == 0: acquires copy[7] as library-object never-fails
}
