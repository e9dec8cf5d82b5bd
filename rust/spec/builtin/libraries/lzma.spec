# liblzma. With 64-bit pointers, a stream's state is the eighth pointer-sized member of `lzma_stream`, and its output
# buffer the fourth. With 32-bit pointers the buffer is the fifth.
#
# headers: lzma/
# include: lzma.h

model lzma_easy_encoder, lzma_stream_encoder, lzma_stream_encoder_mt, lzma_alone_encoder, lzma_raw_encoder,
    lzma_stream_decoder, lzma_auto_decoder, lzma_alone_decoder, lzma_raw_decoder(stream, ...) {
    borrows stream[3], stream[4], ...
    writes stream (8 pointers)
    when result == 0: acquires stream[7] as library-object never-fails
}
model lzma_code(stream, action) { borrows stream[3], stream[4]; writes stream (6 pointers) }
model lzma_memusage, lzma_memlimit_get, lzma_memlimit_set, lzma_get_check, lzma_get_progress(stream, ...) {
    borrows ...
}
model lzma_end(stream) { releases stream[7] as library-object; stores null in stream[7] }
model lzma_easy_buffer_encode, lzma_stream_buffer_encode, lzma_stream_buffer_decode, lzma_raw_buffer_encode,
    lzma_raw_buffer_decode, lzma_lzma_preset, lzma_properties_size, lzma_properties_encode, lzma_crc32,
    lzma_crc64(...) { borrows ... }
model lzma_stream_decoder_mt, lzma_lzip_decoder(stream, ...) {
    borrows stream[3], stream[4], ...
    writes stream (8 pointers)
    when result == 0: acquires stream[7] as library-object never-fails
}
model lzma_version_string() { static-result; ensures result != 0 }
