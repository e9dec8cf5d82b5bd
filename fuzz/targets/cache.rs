//! The cache of summaries.
#![no_main]

use catapult_engine::check_cache;
use xxhash_rust::xxh3::xxh3_64;

/// The magic bytes and the version.
const START: &[u8] = b"CTPLTSUM\x02\0\0\0";
const HEADER_BYTES: usize = START.len() + 8;

/// A fuzzer cannot guess a checksum, so it is given the right one.
fn with_header(contents: &[u8]) -> Vec<u8> {
    [START, &xxh3_64(contents).to_le_bytes(), contents].concat()
}

libfuzzer_sys::fuzz_target!(
    init: assert_eq!(check_cache(&with_header(&[0; 8])), Some(0), "this target knows the header's layout"),
    |bytes: &[u8]| {
        check_cache(bytes);
        check_cache(&with_header(bytes.get(HEADER_BYTES..).unwrap_or_default()));
    }
);
