//! What the sources of a run have in common: their settings, their repository and their cache.

use crate::console;
use anyhow::{Context, Result};
use catapult_report::repository_root;
use catapult_session::output::write_atomically;
use catapult_session::{Cache, Overrides, Settings};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

const CACHE_TAG: &str = "Signature: 8a477f597d28d172789f06886806bc55\n";

pub struct Project {
    pub settings: Settings,
    pub repository: Option<PathBuf>,
    /// The other checkouts that hold sources. A baseline may have been written with any of them as its root.
    pub other_checkouts: Vec<PathBuf>,
}

impl Project {
    /// The settings are those above most of the project's own source folders, since generated ones may lie elsewhere.
    /// With no settings file above any of them, one above the current folder serves.
    pub fn of(sources: impl IntoIterator<Item = PathBuf>, database: Option<&Path>, flags: &Overrides) -> Result<Self> {
        let folders: BTreeSet<PathBuf> = sources.into_iter().filter_map(|file| Some(file.parent()?.into())).collect();
        let checkouts: BTreeMap<_, _> = folders.iter().map(|folder| (folder, repository_root(folder))).collect();
        let repository = choose_checkout(checkouts.values().map(Option::as_deref).collect(), database);
        let own = checkouts.iter().filter(|(_, checkout)| checkout.is_none() || **checkout == repository);
        let with_settings = |folder: &PathBuf| Some(Settings::find_file(folder)?.parent()?.to_owned());
        let start = most_common(own.filter_map(|(folder, _)| with_settings(folder)))
            .or_else(|| most_common(folders.iter().filter_map(with_settings)))
            .unwrap_or_else(|| ".".into());
        let others = checkouts.into_values().filter(|checkout| *checkout != repository).flatten();
        let other_checkouts = others.collect::<BTreeSet<_>>().into_iter().collect();
        Ok(Self { settings: Settings::load(&start, flags)?, repository, other_checkouts })
    }

    pub fn of_current_folder(flags: &Overrides) -> Result<Self> {
        Self::of([], None, flags)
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

/// The checkout of the database or of the current folder, if it holds any source: a fetched dependency may well hold
/// more. `checkouts` has that of each source folder.
fn choose_checkout(mut checkouts: Vec<Option<&Path>>, database: Option<&Path>) -> Option<PathBuf> {
    let mut nearby = database.into_iter().chain([Path::new(".")]).filter_map(repository_root);
    if let Some(checkout) = nearby.find(|checkout| checkouts.contains(&Some(checkout))) {
        return Some(checkout);
    }
    // Where CMake and Meson put what they fetch.
    let is_fetched = |checkout: &Option<&Path>| {
        checkout
            .and_then(Path::parent)
            .is_some_and(|parent| parent.ends_with("_deps") || parent.ends_with("subprojects"))
    };
    if !checkouts.iter().all(is_fetched) {
        checkouts.retain(|checkout| !is_fetched(checkout));
    }
    most_common(checkouts.into_iter().flatten().map(Path::to_owned))
}

fn most_common(folders: impl Iterator<Item = PathBuf>) -> Option<PathBuf> {
    let mut votes: BTreeMap<PathBuf, usize> = BTreeMap::new();
    for folder in folders {
        *votes.entry(folder).or_default() += 1;
    }
    // Of equals the last one wins, and in reverse that is the outermost.
    votes.into_iter().rev().max_by_key(|&(_, votes)| votes).map(|(found, _)| found)
}
