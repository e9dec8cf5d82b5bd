//! Which entries of a compile database the user asked for.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

pub struct Filter<'a> {
    pub paths: &'a [PathBuf],
    /// A build may have been configured through a symbolic link that the user does not take, or the reverse.
    real_paths: Vec<PathBuf>,
    targets: &'a [String],
    idle_paths: BTreeSet<&'a PathBuf>,
    idle_targets: BTreeSet<&'a String>,
}

impl<'a> Filter<'a> {
    /// `paths` are absolute files and folders. An empty list allows all.
    pub fn new(paths: &'a [PathBuf], targets: &'a [String]) -> Self {
        let real_paths = paths.iter().map(|path| real(path)).collect();
        Self { paths, real_paths, targets, idle_paths: paths.iter().collect(), idle_targets: targets.iter().collect() }
    }

    pub fn allows_source(&mut self, source: &Path) -> bool {
        let mut is_allowed = self.paths.is_empty();
        let real_source = if is_allowed { PathBuf::new() } else { real(source) };
        for (path, real_path) in self.paths.iter().zip(&self.real_paths) {
            if source.starts_with(path) || real_source.starts_with(real_path) {
                self.idle_paths.remove(path);
                is_allowed = true;
            }
        }
        is_allowed
    }

    pub fn allows_object(&mut self, object: &Path) -> bool {
        let name = target_of(object).and_then(Path::file_stem);
        let target = self.targets.iter().find(|target| name == Some(target.as_ref()));
        target.inspect(|target| _ = self.idle_targets.remove(target)).is_some() || self.targets.is_empty()
    }

    /// The paths and targets that have allowed nothing, as a misspelt one does.
    pub fn idle_names(&self) -> impl Iterator<Item = String> {
        let paths = self.idle_paths.iter().map(|path| path.display().to_string());
        paths.chain(self.idle_targets.iter().map(|name| format!("--target {name}")))
    }
}

fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// CMake keeps a target's objects under `NAME.dir`, and Meson under `NAME.p`.
pub fn target_of(object: &Path) -> Option<&Path> {
    object.ancestors().skip(1).find(|folder| folder.extension().is_some_and(|end| end == "dir" || end == "p"))
}
