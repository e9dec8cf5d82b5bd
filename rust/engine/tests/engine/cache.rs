//! A cache file is used whole or not at all.

use crate::{default_rules, program};
use catapult_engine::{Analysis, Options, analyze, check_cache};
use catapult_testing::Scratch;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use std::ops::Range;

const SOURCE: &str = "#include <stdlib.h>
void drop(char *block) { free(block); }
char *make(void) { return malloc(1); }
void twice(void) { char *block = make(); drop(block); drop(block); }
";
const FUNCTIONS: usize = 3;
const FILE: &str = "summaries";
const VERSION_AT: usize = 8;
const CHECKSUM: Range<usize> = 12..20;

/// Gives a way to analyze the program with the cache in `scratch`.
fn analyzer(scratch: &Scratch) -> impl Fn() -> Analysis {
    let (program, spec, path) = (program(SOURCE), default_rules(), scratch.path().join(FILE));
    move || analyze(&program, &spec, &Options { threads: 1, cache: Some(&path), ..Options::default() })
}

fn whole_file() -> Vec<u8> {
    let scratch = Scratch::new();
    analyzer(&scratch)();
    scratch.read(FILE)
}

/// `whole` with a byte changed, put in or taken out, or with its end cut off.
fn damaged(whole: Vec<u8>) -> impl Strategy<Value = Vec<u8>> {
    (0..4, any::<Index>(), 1..=u8::MAX).prop_map(move |(kind, place, byte)| {
        let (mut bytes, at) = (whole.clone(), place.index(whole.len()));
        match kind {
            0 => bytes[at] ^= byte,
            1 => bytes.insert(at, byte),
            2 => _ = bytes.remove(at),
            _ => bytes.truncate(at),
        }
        bytes
    })
}

fn runner(cases: u32) -> TestRunner {
    TestRunner::new(Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })
}

#[test]
fn damaged_files_are_refused() {
    let whole = whole_file();
    assert_eq!(check_cache(&whole), Some(FUNCTIONS));
    let outcome = runner(4000).run(&damaged(whole), |bytes| {
        prop_assert_eq!(check_cache(&bytes), None);
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn a_newer_version_is_refused() {
    let mut bytes = whole_file();
    bytes[VERSION_AT] += 1;
    assert_eq!(check_cache(&bytes), None);
}

#[test]
fn a_right_checksum_does_not_excuse_a_missing_end() {
    let whole = whole_file();
    let accepted = (CHECKSUM.end..=whole.len()).filter_map(|length| {
        let mut bytes = whole[..length].to_vec();
        let checksum = xxhash_rust::xxh3::xxh3_64(&bytes[CHECKSUM.end..]);
        bytes[CHECKSUM].copy_from_slice(&checksum.to_le_bytes());
        check_cache(&bytes)
    });
    // Only the cuts between two entries leave a valid file.
    assert!(accepted.eq(0..=FUNCTIONS));
}

#[test]
fn a_damaged_file_means_a_cold_run_and_is_written_again() {
    let scratch = Scratch::new();
    let analyze = analyzer(&scratch);
    let (cold, warm) = (analyze(), analyze());
    assert_eq!((cold.findings.len(), warm.stats.functions_from_cache), (1, FUNCTIONS as u64));
    assert_eq!(warm.findings, cold.findings);
    let outcome = runner(40).run(&damaged(scratch.read(FILE)), |bytes| {
        scratch.write(FILE, bytes);
        let analysis = analyze();
        prop_assert_eq!((&analysis.findings, analysis.stats.functions_from_cache), (&cold.findings, 0));
        prop_assert_eq!(check_cache(&scratch.read(FILE)), Some(FUNCTIONS));
        Ok(())
    });
    outcome.unwrap();
}

/// Callees are analyzed before any caller, and there are more of them than stay unpacked.
#[test]
fn summaries_that_were_let_go_come_back() {
    const PAIRS: usize = 1200;
    let pair = |n| format!("void drop{n}(char *p) {{ free(p); }}\nvoid twice{n}(char *p) {{ drop{n}(p); free(p); }}\n");
    let source: String = ["void free(void *);\n".into()].into_iter().chain((0..PAIRS).map(pair)).collect();
    let (program, spec, scratch) = (program(&source), default_rules(), Scratch::new());
    let path = scratch.path().join(FILE);
    for cache in [None, Some(path.as_path())] {
        assert_eq!(
            analyze(&program, &spec, &Options { threads: 2, cache, ..Options::default() }).findings.len(),
            PAIRS
        );
    }
}
