//! What the last `catapult build` could not analyze. It lies beside the facts, so that `catapult report` does not take
//! those for the whole program.

use crate::inventory::{Gap, Inventory};
use anyhow::{Context, Result};
use catapult_session::output::write_atomically;
use std::path::{Path, PathBuf};

/// A JSON list of pairs, each a path and a reason. The number is the version of the format.
const FILE_NAME: &str = "omissions-1.json";

pub fn store(out: &Path, gaps: &[Gap]) -> Result<()> {
    let file = out.join(FILE_NAME);
    if gaps.is_empty() {
        _ = std::fs::remove_file(file);
        return Ok(());
    }
    let pairs: Vec<_> = gaps.iter().map(|gap| (gap.path.to_string_lossy(), &gap.reason)).collect();
    write_atomically(&file, &serde_json::to_vec(&pairs)?).with_context(|| format!("cannot write to {}", out.display()))
}

/// Adds those of each output folder among `paths`, but for sources that have since been compiled with the plugin.
pub fn recall(paths: &[PathBuf], inventory: &mut Inventory) {
    for file in paths.iter().map(|path| path.join(FILE_NAME)) {
        let Ok(bytes) = std::fs::read(&file) else { continue };
        match serde_json::from_slice::<Vec<(PathBuf, String)>>(&bytes) {
            Ok(mut pairs) => {
                pairs.retain(|(path, _)| !inventory.units.iter().any(|unit| Path::new(&unit.source) == path));
                inventory.gaps.extend(pairs.into_iter().map(|(path, reason)| Gap { path, reason }));
            }
            Err(error) => inventory.faults.push(Gap { path: file, reason: format!("it is damaged: {error}") }),
        }
    }
}
