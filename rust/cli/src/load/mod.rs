//! Reads the facts that earlier compiles left in output folders and binaries.

mod container;
mod staleness;

pub use staleness::FileHashes;

use crate::console::{self, count};
use crate::copies::Copies;
use crate::inventory::{Gap, Inventory, Link};
use anyhow::{Context, Result};
use catapult_ir::facts::{self, Record};
use container::Kind;
use rayon::prelude::*;
use staleness::Standing;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// A record, and the file that it is in.
struct Found<'a> {
    path: &'a Path,
    kind: Kind,
    record: Record<'a>,
}

pub fn load(paths: &[PathBuf], copies: &Copies) -> Result<Inventory> {
    let mut files = BTreeSet::new();
    for path in paths {
        add_files(path, &mut files).with_context(|| format!("cannot read {}", path.display()))?;
    }
    let containers: Vec<_> = files.par_iter().map(|path| (path, container::open(path))).collect();

    let mut inventory = Inventory::default();
    let mut found = Vec::new();
    for (path, container) in &containers {
        let mut fault = |reason: String| inventory.faults.push(Gap { path: path.to_path_buf(), reason });
        let container = match container {
            Ok(container) => container,
            Err(error) => {
                fault(format!("{error:#}"));
                continue;
            }
        };
        for section in &container.sections {
            match facts::records(section) {
                Ok(records) => {
                    found.extend(records.into_iter().map(|record| Found { path, kind: container.kind, record }))
                }
                Err(error) => fault(error.to_string()),
            }
        }
        if !container.bare_members.is_empty() {
            let reason = format!("some members hold no facts: {}", container.bare_members.join(", "));
            inventory.gaps.push(Gap { path: path.to_path_buf(), reason });
        }
    }

    let found = without_stale(found, &mut inventory.gaps);
    let units = copies.gather(&found, |found| found.record.envelope.source.clone(), |found| found.record.unit());
    let mut links: BTreeMap<&Path, Link> = BTreeMap::new();
    for (Found { path, kind, .. }, unit) in found.into_iter().zip(units) {
        match unit {
            Ok(unit) => {
                if let Kind::Executable | Kind::SharedLibrary = kind {
                    let empty = Link { is_executable: kind == Kind::Executable, members: Vec::new() };
                    links.entry(path).or_insert(empty).members.push(inventory.units.len());
                }
                inventory.units.push(unit);
            }
            Err(error) => inventory.faults.push(Gap { path: path.to_owned(), reason: error.to_string() }),
        }
    }
    inventory.links = links.into_values().collect();
    Ok(inventory)
}

/// A folder stands for the facts files in and below it, since a recursive Make leaves them in many places.
fn add_files(path: &Path, files: &mut BTreeSet<PathBuf>) -> std::io::Result<()> {
    if !std::fs::metadata(path)?.is_dir() {
        files.insert(path.to_owned());
        return Ok(());
    }
    for entry in std::fs::read_dir(path)? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            add_files(&entry.path(), files)?;
        } else if entry.path().extension().is_some_and(|extension| extension == facts::EXTENSION) {
            files.insert(entry.path());
        }
    }
    Ok(())
}

/// Embedded facts are those of the code beside them, so they stand even where the sources are not at hand.
fn without_stale<'a>(found: Vec<Found<'a>>, gaps: &mut Vec<Gap>) -> Vec<Found<'a>> {
    let hashes = FileHashes::default();
    let (loose, embedded): (Vec<_>, Vec<_>) = found.into_iter().partition(|found| found.kind == Kind::FactsFile);
    let envelopes: Vec<_> = loose.iter().map(|found| &found.record.envelope).collect();
    let mut standings = staleness::judge(&envelopes, &hashes);
    standings.extend(embedded.iter().map(|found| match hashes.first_changed(&found.record.envelope) {
        Some(path) if Path::new(path).exists() => Standing::Outdated(path.to_owned()),
        _ => Standing::Current,
    }));

    let obsolete = standings.iter().filter(|standing| **standing == Standing::Obsolete).count();
    if obsolete > 0 {
        console::note(format_args!("left out {} of deleted sources and earlier builds", count(obsolete, "unit")));
    }
    let keep = |(found, standing): (Found<'a>, Standing)| {
        if let Standing::Outdated(changed) = &standing {
            let source = &found.record.envelope.source;
            let changed = if changed == source { "it" } else { changed };
            gaps.push(Gap { path: source.into(), reason: format!("{changed} has changed since it was compiled") });
        }
        (standing == Standing::Current).then_some(found)
    };
    loose.into_iter().chain(embedded).zip(standings).filter_map(keep).collect()
}
