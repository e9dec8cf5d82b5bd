//! Summaries and results kept between runs, with the hashes of all that they rest on.
//!
//! The file is `MAGIC`, the version, a hash of the rest, the hash of the build and the rules, and
//! then one length-prefixed entry for each function. Anything wrong with it means a cold run.

use crate::digest;
use crate::function::{Dependencies, Results};
use crate::setup::{Round, Setup, Supply};
use crate::shelf;
use crate::summary::Summary;
use catapult_ir::EntityId;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

const MAGIC: &[u8; 8] = b"CTPLTSUM";
const VERSION: u32 = 2;
const HEADER_BYTES: usize = MAGIC.len() + 4 + 8;

#[derive(Serialize, Deserialize)]
struct Entry<'b> {
    /// Of the function's own body and what is known of its callers, and of all the answers below.
    #[serde(with = "postcard::fixint::le")]
    digest: u64,
    #[serde(with = "postcard::fixint::le")]
    summary_hash: u64,
    /// Keys, eight bytes each: of the definitions that were read, and of the callees asked about in each round.
    definitions: &'b [u8],
    callees: [&'b [u8]; 2],
    results: &'b [u8],
    summary: &'b [u8],
}

/// One function's entry.
pub struct Record {
    bytes: Bytes,
    summary_hash: u64,
}

/// The entries of the current run.
pub trait Records {
    fn setup(&self) -> &Setup<'_>;

    /// Analyzes the function, or waits for it, if need be.
    fn record(&self, function: EntityId) -> Option<&Record>;
}

enum Bytes {
    Stored(Range<usize>),
    New(Box<[u8]>),
}

pub struct Cache {
    path: PathBuf,
    setup_hash: u64,
    stored: Vec<u8>,
    entries: FxHashMap<u64, Range<usize>>,
    interfaces: Vec<OnceLock<u64>>,
    bodies: Vec<OnceLock<u64>>,
}

fn take<const N: usize>(bytes: &[u8], at: &mut usize) -> Option<[u8; N]> {
    let taken = bytes.get(*at..)?.first_chunk()?;
    *at += N;
    Some(*taken)
}

/// The hash of the setup that the file was made with, and the entries by function.
fn index(bytes: &[u8]) -> Option<(u64, FxHashMap<u64, Range<usize>>)> {
    let mut at = 0;
    (take(bytes, &mut at)? == *MAGIC && take(bytes, &mut at)? == VERSION.to_le_bytes()).then_some(())?;
    (take(bytes, &mut at)? == xxh3_64(bytes.get(HEADER_BYTES..)?).to_le_bytes()).then_some(())?;
    let setup = u64::from_le_bytes(take(bytes, &mut at)?);
    let mut entries = FxHashMap::default();
    while at < bytes.len() {
        let (key, length) =
            (u64::from_le_bytes(take(bytes, &mut at)?), u32::from_le_bytes(take(bytes, &mut at)?) as usize);
        bytes.get(at..at + length)?;
        entries.insert(key, at..at + length);
        at += length;
    }
    Some((setup, entries))
}

/// How many functions a cache file holds, or `None` if it would be rebuilt as damaged.
pub fn check_cache(bytes: &[u8]) -> Option<usize> {
    let (_, entries) = index(bytes)?;
    entries.values().all(|range| postcard::from_bytes::<Entry>(&bytes[range.clone()]).is_ok()).then_some(entries.len())
}

/// Tells builds of Catapult apart, since any change to the analysis outdates its summaries.
const BUILD: &str = env!("CATAPULT_ENGINE_DIGEST");

impl Cache {
    pub fn open(path: &Path, setup: &Setup) -> Cache {
        let setup_hash =
            digest::of(&(BUILD, setup.catalog.spec, setup.plan, setup.scale, setup.context.program.is_whole));
        let stored = std::fs::read(path).unwrap_or_default();
        let entries = index(&stored).filter(|known| known.0 == setup_hash).map(|known| known.1).unwrap_or_default();
        let blank = || setup.context.program.entities.iter().map(|_| OnceLock::new()).collect();
        Cache { path: path.into(), setup_hash, stored, entries, interfaces: blank(), bodies: blank() }
    }

    fn bytes<'c>(&'c self, record: &'c Record) -> &'c [u8] {
        match &record.bytes {
            Bytes::Stored(range) => &self.stored[range.clone()],
            Bytes::New(bytes) => bytes,
        }
    }

    /// Hashes everything that the analysis of `function` was told.
    fn digest(&self, records: &impl Records, function: EntityId, dependencies: &Dependencies) -> u64 {
        let setup = records.setup();
        let interface =
            |id: EntityId| *self.interfaces[id.0 as usize].get_or_init(|| digest::interface(&setup.context, id));
        let body = |id: EntityId| *self.bodies[id.0 as usize].get_or_init(|| digest::body(&setup.context, id));
        let mut answers =
            vec![interface(function), body(function), digest::of(&setup.calls.callers[function.0 as usize])];
        for &id in &dependencies.definitions {
            answers.extend([interface(id), body(id)]);
        }
        for &(callee, round) in &dependencies.callees {
            let supply = setup.supply(callee, function, round);
            answers.extend([interface(callee), supply as u64, setup.calls.checked[callee.0 as usize] as u64]);
            if supply == Supply::Finished {
                answers.extend(records.record(callee).map(|record| record.summary_hash));
            }
        }
        digest::of(&answers)
    }

    pub fn reuse(&self, records: &impl Records, function: EntityId) -> Option<(Record, Results)> {
        let program = records.setup().context.program;
        let range = self.entries.get(&program.entity(function).key)?.clone();
        let entry: Entry = postcard::from_bytes(&self.stored[range.clone()]).ok()?;
        let entities = |keys: &[u8]| {
            keys.as_chunks().0.iter().map(|&key| program.find(u64::from_le_bytes(key))).collect::<Option<Vec<_>>>()
        };
        let mut dependencies = Dependencies::default();
        dependencies.definitions.extend(entities(entry.definitions)?);
        for (keys, round) in entry.callees.into_iter().zip([Round::First, Round::Second]) {
            dependencies.callees.extend(entities(keys)?.into_iter().map(|callee| (callee, round)));
        }
        (self.digest(records, function, &dependencies) == entry.digest).then_some(())?;
        let record = Record { bytes: Bytes::Stored(range), summary_hash: entry.summary_hash };
        Some((record, postcard::from_bytes(entry.results).ok()?))
    }

    pub fn record(
        &self,
        records: &impl Records,
        function: EntityId,
        dependencies: &Dependencies,
        summary: Option<&Summary>,
        results: &Results,
    ) -> Record {
        let key = |id: EntityId| records.setup().context.program.entity(id).key.to_le_bytes();
        let definitions: Vec<u8> = dependencies.definitions.iter().copied().flat_map(key).collect();
        let [first, second]: [Vec<u8>; 2] = [Round::First, Round::Second].map(|round| {
            dependencies.callees.iter().filter(|asked| asked.1 == round).flat_map(|asked| key(asked.0)).collect()
        });
        let summary = shelf::encode(summary);
        let entry = Entry {
            digest: self.digest(records, function, dependencies),
            summary_hash: xxh3_64(&summary),
            definitions: &definitions,
            callees: [&first, &second],
            results: &postcard::to_stdvec(results).expect("results serialize"),
            summary: &shelf::pack(&summary),
        };
        Record {
            bytes: Bytes::New(postcard::to_stdvec(&entry).expect("entries serialize").as_slice().into()),
            summary_hash: entry.summary_hash,
        }
    }

    pub fn packed_summary<'c>(&'c self, record: &'c Record) -> Option<&'c [u8]> {
        Some(postcard::from_bytes::<Entry>(self.bytes(record)).ok()?.summary)
    }

    /// A cache that cannot be written costs the next run time, and nothing else.
    pub fn save(&self, all: &impl Records) {
        let setup = all.setup();
        let records = || {
            setup.calls.schedule.iter().filter_map(|&id| Some((setup.context.program.entity(id).key, all.record(id)?)))
        };
        if records().all(|(_, record)| matches!(record.bytes, Bytes::Stored(_))) {
            return;
        }
        let write_entries = |put: &mut dyn FnMut(&[u8]) -> std::io::Result<()>| {
            put(&self.setup_hash.to_le_bytes())?;
            records().try_for_each(|(key, record)| {
                let bytes = self.bytes(record);
                [&key.to_le_bytes()[..], &(bytes.len() as u32).to_le_bytes(), bytes].into_iter().try_for_each(&mut *put)
            })
        };
        let write = || {
            let mut checksum = Xxh3::new();
            write_entries(&mut |bytes| {
                checksum.update(bytes);
                Ok(())
            })?;
            let folder = self.path.parent().unwrap_or(Path::new("."));
            std::fs::create_dir_all(folder)?;
            let mut file = std::io::BufWriter::with_capacity(1 << 20, tempfile::NamedTempFile::new_in(folder)?);
            file.write_all(&[&MAGIC[..], &VERSION.to_le_bytes(), &checksum.digest().to_le_bytes()].concat())?;
            write_entries(&mut |bytes| file.write_all(bytes))?;
            file.into_inner()?.persist(&self.path)?;
            std::io::Result::Ok(())
        };
        let _ = write();
    }
}
