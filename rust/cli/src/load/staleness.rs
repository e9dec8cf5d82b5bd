//! Whether stored facts still describe the code.

use catapult_ir::facts::Envelope;
use catapult_session::output::hash_file;
use std::collections::HashMap;
use std::path::Path;
use std::sync::Mutex;

/// The hashes of files as they are now. Each is read once, however many units include it.
#[derive(Default)]
pub struct FileHashes(Mutex<HashMap<String, Option<u64>>>);

impl FileHashes {
    pub fn of(&self, path: &str) -> Option<u64> {
        if let Some(&hash) = self.0.lock().unwrap().get(path) {
            return hash;
        }
        let hash = hash_file(Path::new(path));
        *self.0.lock().unwrap().entry(path.to_owned()).or_insert(hash)
    }

    /// The first file that the compiler read and that has since changed or gone.
    pub fn first_changed<'a>(&self, envelope: &'a Envelope) -> Option<&'a str> {
        envelope.inputs.iter().find(|(path, hash)| self.of(path) != Some(*hash)).map(|(path, _)| path.as_str())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Standing {
    Current,
    /// The source is gone, or has been built again as another object. Nothing is missing without it.
    Obsolete,
    /// This file has changed since, and no later build stands in.
    Outdated(String),
}

/// Judges the records of output folders, which outlive sources and objects.
pub fn judge(envelopes: &[&Envelope], hashes: &FileHashes) -> Vec<Standing> {
    use rayon::prelude::*;
    let changes: Vec<_> = envelopes.par_iter().map(|envelope| hashes.first_changed(envelope)).collect();
    // Of the builds of one source, current ones beat changed ones, and then those whose object exists.
    let rank = |index: usize| (changes[index].is_none(), Path::new(&envelopes[index].object).is_file());
    let ranks: Vec<_> = (0..envelopes.len()).map(rank).collect();
    let mut best = HashMap::new();
    for (envelope, &rank) in envelopes.iter().zip(&ranks) {
        best.entry(&envelope.source).and_modify(|best| *best = rank.max(*best)).or_insert(rank);
    }
    let standing = |((envelope, change), rank): ((&&Envelope, Option<&str>), _)| match change {
        _ if rank < best[&envelope.source] => Standing::Obsolete,
        Some(path) if path == envelope.source && !Path::new(path).exists() => Standing::Obsolete,
        Some(path) => Standing::Outdated(path.to_owned()),
        None => Standing::Current,
    };
    envelopes.iter().zip(changes).zip(ranks).map(standing).collect()
}
