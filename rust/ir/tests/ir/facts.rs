use crate::units::*;
use catapult_ir::facts::{self, Envelope, Error};
use catapult_ir::*;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

pub fn seeded() -> Config {
    Config { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn sample(value: u64) -> Unit {
    unit("/a.c", vec![returning("f", Linkage::External, value), referring("g", 2), literal(".str", "text")])
}

fn encode(unit: &Unit) -> Vec<u8> {
    let envelope = Envelope { source: unit.source.clone(), object: "/a.o".into(), inputs: vec![("/a.c".into(), 7)] };
    facts::encode(&envelope, unit).unwrap()
}

fn decode(bytes: &[u8]) -> Result<Vec<Unit>, Error> {
    facts::records(bytes)?.iter().map(facts::Record::unit).collect()
}

/// Makes the checksum fit again, so that damage reaches the decoder behind it.
fn resealed(mut record: Vec<u8>) -> Vec<u8> {
    let checksum = xxhash_rust::xxh3::xxh3_64_with_seed(&record[20..], facts::VERSION.into());
    record[12..20].copy_from_slice(&checksum.to_le_bytes());
    record
}

fn with_word(at: usize, word: u32) -> Vec<u8> {
    let mut record = encode(&sample(1));
    record[at..at + 4].copy_from_slice(&word.to_le_bytes());
    resealed(record)
}

#[test]
fn every_version_still_opens() {
    for version in 1..=facts::VERSION {
        let read = |extension| std::fs::read(format!("tests/fixtures/version-{version}.{extension}")).unwrap();
        let units = decode(&read("facts")).expect("a change to the stored types needs a new version");
        assert_eq!(units[0].verify(), Ok(()));
        assert_eq!(units[0].to_string(), String::from_utf8(read("txt")).unwrap());
    }
}

#[test]
fn says_why_it_refuses() {
    assert_eq!(decode(b"int main() {}"), Err(Error::NotFacts));
    assert_eq!(decode(&with_word(8, facts::VERSION + 1)), Err(Error::Newer(facts::VERSION + 1)));
    assert_eq!(decode(&with_word(28, u32::MAX)), Err(Error::Oversized));
    assert_eq!(decode(&with_word(28, 1 << 29)), Err(Error::Damaged("the lengths disagree".into())));
}

#[test]
fn refuses_indices_out_of_range() {
    let function = |op| with_body("f", Linkage::External, vec![op]);
    let faulty = [
        referring("f", 1),
        function(Op::Return(Some(Operand::Inst(InstId(1))))),
        function(Op::Return(Some(Operand::Param(0)))),
        function(Op::Jump(BlockId(1))),
        with_body("f", Linkage::External, Vec::new()),
        symbol("f", Linkage::External, SymbolKind::Alias(SymbolId(0))),
        Symbol { loc: Loc { file: 3, line: 1, column: 1 }, ..declared("f") },
        symbol(
            "f",
            Linkage::External,
            SymbolKind::Variable(Variable { record: Some(RecordId(0)), ..Variable::default() }),
        ),
    ];
    for symbol in faulty {
        let outcome = decode(&encode(&unit("/a.c", vec![symbol])));
        assert!(matches!(&outcome, Err(Error::Damaged(what)) if what.contains("`f`")), "{outcome:?}");
    }
}

#[test]
fn refuses_every_part_of_a_record() {
    let record = encode(&sample(1));
    for length in 0..record.len() {
        assert_eq!(decode(&record[..length]), Err(Error::Truncated), "at {length}");
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_linked_section_splits_again(parts in prop::collection::vec((any::<u64>(), 0..40usize, 0..40usize), 1..6)) {
        let padded = |&(value, before, after): &(u64, usize, usize)| [vec![0; before], encode(&sample(value)), vec![0; after]];
        let section = parts.iter().flat_map(padded).collect::<Vec<_>>().concat();
        prop_assert_eq!(decode(&section), Ok(parts.iter().map(|part| sample(part.0)).collect()));
    }

    #[test]
    fn any_changed_byte_is_noticed(at: Index, flip in 1..=255u8) {
        let mut section = [encode(&sample(1)), vec![0; 3], encode(&sample(2))].concat();
        *at.get_mut(&mut section) ^= flip;
        prop_assert!(decode(&section).is_err());
    }

    #[test]
    fn whatever_passes_the_checksum_is_refused_or_links(edits in prop::collection::vec(any::<(Index, u8)>(), 1..4)) {
        let mut record = encode(&sample(1));
        for (at, byte) in edits {
            *at.get_mut(&mut record[20..]) = byte;
        }
        if let Ok(units) = decode(&resealed(record)) {
            prop_assert_eq!(decode(&encode(&units[0])), Ok(units.clone()));
            let program = Program::link([units, vec![sample(1)]].concat(), true);
            prop_assert!(!program.entities.is_empty());
        }
    }
}
