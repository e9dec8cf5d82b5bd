//! What the sources of a run have in common: their settings, their repository and their cache.

use crate::console;
use anyhow::{Context, Result};
use catapult_session::output::write_atomically;
use catapult_session::{Cache, Overrides, Settings};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

const CACHE_TAG: &str = "Signature: 8a477f597d28d172789f06886806bc55\n";

pub struct Project {
    pub settings: Settings,
    pub repository: Option<PathBuf>,
}

impl Project {
    /// Goes by where most of the sources' folders lie, since generated and vendored ones may lie elsewhere.
    /// With no settings file above any of them, one above the current folder serves.
    pub fn of(sources: impl IntoIterator<Item = PathBuf>, flags: &Overrides) -> Result<Self> {
        let folders: BTreeSet<PathBuf> = sources.into_iter().filter_map(|file| Some(file.parent()?.into())).collect();
        let with_settings = |folder: &Path| Some(Settings::find_file(folder)?.parent()?.to_owned());
        let start = most_common(&folders, with_settings).unwrap_or_else(|| ".".into());
        Ok(Self {
            settings: Settings::load(&start, flags)?,
            repository: most_common(&folders, catapult_report::repository_root),
        })
    }

    pub fn of_current_folder(flags: &Overrides) -> Result<Self> {
        Self::of([], flags)
    }

    /// The cache's folder, made if need be. Only one that the user named has to be usable.
    pub fn cache(&self) -> Result<Option<PathBuf>> {
        match &self.settings.cache {
            Cache::Off => Ok(None),
            Cache::At(folder) => std::fs::create_dir_all(folder)
                .with_context(|| format!("cannot make the cache folder {}", folder.display()))
                .map(|()| Some(folder.clone())),
            Cache::Default => {
                let folder = self.settings.out.join("cache");
                // The two files keep the folder out of backups and commits.
                let marked = write_atomically(&folder.join("CACHEDIR.TAG"), CACHE_TAG.as_bytes())
                    .and_then(|()| write_atomically(&folder.join(".gitignore"), b"*\n"));
                if let Err(error) = &marked {
                    console::warn(format_args!("going without a cache: cannot write to {}: {error}", folder.display()));
                }
                Ok(marked.is_ok().then_some(folder))
            }
        }
    }

    /// Sizes the pool that compiles and loads. The first call decides.
    pub fn start_threads(&self) {
        _ = rayon::ThreadPoolBuilder::new().num_threads(self.settings.threads.unwrap_or(0)).build_global();
    }
}

fn most_common(folders: &BTreeSet<PathBuf>, find: impl Fn(&Path) -> Option<PathBuf>) -> Option<PathBuf> {
    let mut votes: BTreeMap<PathBuf, usize> = BTreeMap::new();
    for found in folders.iter().filter_map(|folder| find(folder)) {
        *votes.entry(found).or_default() += 1;
    }
    // Of equals the last one wins, and in reverse that is the outermost.
    votes.into_iter().rev().max_by_key(|&(_, votes)| votes).map(|(found, _)| found)
}
