//! Facts kept between runs, so that only units whose command, source or headers changed are compiled again.
//!
//! An entry is a facts record whose envelope lists every file that the compiler read.

use super::command::{Job, SEARCH_VARIABLES};
use super::dialect::Dialect;
use crate::load::FileHashes;
use catapult_ir::Unit;
use catapult_ir::facts::{self, Envelope};
use catapult_session::output::write_atomically;
use std::fs;
use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use xxhash_rust::xxh3::Xxh3;

const KEPT_UNUSED: Duration = Duration::from_secs(30 * 24 * 60 * 60);

pub struct UnitCache {
    folder: PathBuf,
    /// What all jobs of this run share.
    seed: u64,
    started: SystemTime,
    hashes: FileHashes,
}

pub fn hash_of(value: impl Hash) -> u64 {
    let mut hasher = Xxh3::new();
    value.hash(&mut hasher);
    hasher.finish()
}

fn modified(path: &Path) -> Option<SystemTime> {
    fs::metadata(path).and_then(|metadata| metadata.modified()).ok()
}

impl UnitCache {
    /// `tools` stands for Clang and the plugin, and `mode` is whatever else changes facts.
    pub fn new(cache: &Path, tools: u64, mode: impl Hash) -> Self {
        let overrides = std::env::var_os("CCC_OVERRIDE_OPTIONS");
        let seed = hash_of((facts::VERSION, env!("CARGO_PKG_VERSION"), tools, overrides, mode));
        Self { folder: cache.join("units"), seed, started: SystemTime::now(), hashes: FileHashes::default() }
    }

    /// The build's compiler counts by what it answered, and not by its name or place.
    fn entry(&self, job: &Job, dialect: &Dialect) -> PathBuf {
        let variable =
            |&name: &&str| job.variables.get(name).cloned().unwrap_or_else(|| std::env::var(name).unwrap_or_default());
        let variables: Vec<_> = SEARCH_VARIABLES.iter().map(variable).collect();
        let key = hash_of((self.seed, &job.folder, &job.input, &job.flags, variables, dialect));
        self.folder.join(format!("{key:016x}.unit"))
    }

    /// A damaged entry is a miss, and the compile that follows replaces it.
    pub fn get(&self, job: &Job, dialect: &Dialect) -> Option<Unit> {
        let path = self.entry(job, dialect);
        let bytes = fs::read(&path).ok()?;
        let record = facts::records(&bytes).ok()?.pop()?;
        if self.hashes.first_changed(&record.envelope).is_some() {
            return None;
        }
        _ = fs::File::open(&path).and_then(|entry| entry.set_modified(self.started));
        record.unit().ok()
    }

    pub fn put(&self, job: &Job, dialect: &Dialect, unit: &Unit, read_files: &[PathBuf]) -> std::io::Result<()> {
        let inputs = read_files.iter().map(|file| {
            let hash = self.hashes.of(file.to_str()?)?;
            // Of a file saved during the run, there is no telling which text the compiler saw.
            let was_saved = (self.started..=SystemTime::now()).contains(&modified(file)?);
            (!was_saved).then(|| (file.display().to_string(), hash))
        });
        let Some(inputs) = inputs.collect() else { return Ok(()) };
        let envelope = Envelope { source: unit.source.clone(), object: String::new(), inputs };
        write_atomically(&self.entry(job, dialect), &facts::encode(&envelope, unit).map_err(std::io::Error::other)?)
    }

    /// Removes the entries that no run has used for a month.
    pub fn prune(&self) {
        for entry in fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path()) {
            let is_ours = entry.extension().is_some_and(|extension| extension == "unit" || extension == "tmp");
            if is_ours && modified(&entry).is_some_and(|used| used + KEPT_UNUSED < self.started) {
                _ = fs::remove_file(entry);
            }
        }
    }
}
