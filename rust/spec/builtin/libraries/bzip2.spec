# bzip2. With 64-bit pointers, a stream's state is the seventh pointer-sized member of `bz_stream`, and its output
# buffer the fourth. With 32-bit pointers the buffer is the fifth.
#
# prefixes: BZ2_
# include: stdio.h bzlib.h

model BZ2_bzCompressInit, BZ2_bzDecompressInit(stream, ...) {
    borrows stream[3], stream[4]
    writes stream (10 pointers)
    ensures result <= 0
    when result == 0: acquires stream[6] as library-object never-fails
}
model BZ2_bzCompress, BZ2_bzDecompress(stream, ...) { borrows stream[3], stream[4]; writes stream (6 pointers) }
model BZ2_bzCompressEnd, BZ2_bzDecompressEnd(stream) { releases stream[6] as library-object; stores null in stream[6] }
model BZ2_bzBuffToBuffCompress, BZ2_bzBuffToBuffDecompress(out, out_size, in, in_size, ...) {
    borrows out, in
    writes out_size (4 bytes)
}

# These leave the stream to the caller. They tell of a failure through `error`, which a model cannot tie to the
# result, so the result is not followed.
model BZ2_bzReadOpen, BZ2_bzWriteOpen(error, stream, ...) { borrows error, ...; uses stream as stream }
model BZ2_bzRead, BZ2_bzWrite, BZ2_bzReadGetUnused(error, file, ...) { borrows error, file, ... }
model BZ2_bzReadClose(error, file) { borrows error; releases file as library-object }

model BZ2_bzopen(path, mode) { borrows path, mode; acquires result as library-object never-fails; may-return null }
model BZ2_bzdopen(fd, mode) { borrows mode; acquires result as library-object; keeps fd }
model BZ2_bzread, BZ2_bzwrite, BZ2_bzflush, BZ2_bzerror(file, ...) { borrows file, ... }
model BZ2_bzclose(file) { releases file as library-object }
