//! Facts files, the contents of embedded sections, and the cache's units: all are runs of records.
#![no_main]

use catapult_ir::facts::{self, Envelope};
use catapult_ir::{Program, Unit};
use std::sync::LazyLock;
use xxhash_rust::xxh3::xxh3_64_with_seed;

const CHECKSUM: std::ops::Range<usize> = 12..20;

static EMPTY: LazyLock<Vec<u8>> = LazyLock::new(|| facts::encode(&Envelope::default(), &Unit::default()).unwrap());

fn open(bytes: &[u8]) {
    let records = facts::records(bytes).unwrap_or_default();
    let units: Vec<Unit> = records.iter().filter_map(|record| record.unit().ok()).collect();
    Program::link([units.clone(), units].concat(), true);
}

/// A fuzzer cannot guess a checksum, so it is given the right one.
fn with_checksum(mut record: Vec<u8>) -> Vec<u8> {
    if let Some(checked) = record.get(CHECKSUM.end..) {
        let checksum = xxh3_64_with_seed(checked, facts::VERSION.into());
        record[CHECKSUM].copy_from_slice(&checksum.to_le_bytes());
    }
    record
}

/// A record whose unit is these bytes, which gets the fuzzer past the compression too.
fn around(unit: &[u8]) -> Vec<u8> {
    let envelope_bytes = u32::from_le_bytes(*EMPTY[CHECKSUM.end..].first_chunk().unwrap()) as usize;
    let packed = lz4_flex::block::compress(unit);
    let lengths = [packed.len(), unit.len()].map(|length| (length as u32).to_le_bytes());
    [&EMPTY[..24], lengths.as_flattened(), &EMPTY[32..][..envelope_bytes], &packed].concat()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    open(bytes);
    open(&with_checksum(bytes.to_vec()));
    let wrapped = with_checksum(around(bytes));
    facts::records(&wrapped).expect("this target knows the header's layout");
    open(&wrapped);
});
