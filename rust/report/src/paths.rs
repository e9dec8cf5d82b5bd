//! How a file of this machine is named in a report that is read on another.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

const ESCAPED_IN_URI: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// The top of the checkout that holds `start`, a file or a folder. For a submodule it is the submodule's
/// parent project, which is what a review shows. Outside any checkout it is `None`.
pub fn repository_root(start: &Path) -> Option<PathBuf> {
    let start = resolve(start);
    let is_checkout = |folder: &&Path| [".git", ".hg", ".jj", ".svn"].iter().any(|name| folder.join(name).exists());
    let mut checkouts = start.ancestors().filter(is_checkout);
    let mut root = checkouts.next()?;
    for outer in checkouts {
        if !is_submodule(root, outer) {
            break;
        }
        root = outer;
    }
    Some(root.to_owned())
}

fn is_submodule(inner: &Path, outer: &Path) -> bool {
    let modules = std::fs::read_to_string(outer.join(".gitmodules")).unwrap_or_default();
    let mut settings = modules.lines().filter_map(|line| line.split_once('='));
    settings.any(|(key, value)| key.trim() == "path" && outer.join(value.trim().trim_matches('"')) == inner)
}

/// Without symbolic links, as far as the path exists.
fn resolve(path: &Path) -> PathBuf {
    let path = absolute(path);
    let resolved = path.ancestors().find_map(|existing| {
        let rest = path.strip_prefix(existing).ok()?;
        Some(existing.canonicalize().ok()?.components().chain(rest.components()).collect())
    });
    resolved.unwrap_or(path)
}

fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(Path::new(".").join(path)).unwrap_or_else(|_| path.to_owned())
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Located {
    /// Relative to the root.
    Inside(String),
    Outside(String),
}

impl Located {
    pub fn path(&self) -> &str {
        let (Located::Inside(path) | Located::Outside(path)) = self;
        path
    }

    pub fn uri(&self) -> String {
        let scheme = if matches!(self, Located::Outside(_)) { "file://" } else { "" };
        format!("{scheme}{}", utf8_percent_encode(self.path(), ESCAPED_IN_URI))
    }
}

pub(crate) struct Root {
    given: PathBuf,
    resolved: PathBuf,
    located: Mutex<HashMap<String, Located>>,
}

impl Root {
    pub fn new(folder: &Path) -> Root {
        Root { given: absolute(folder), resolved: resolve(folder), located: Mutex::default() }
    }

    pub fn locate(&self, file: &str) -> Located {
        let mut located = self.located.lock().unwrap_or_else(PoisonError::into_inner);
        located.entry(file.to_owned()).or_insert_with(|| self.look_up(Path::new(file))).clone()
    }

    fn look_up(&self, file: &Path) -> Located {
        let text = |path: &Path| path.to_string_lossy().into_owned();
        if file.is_relative() {
            return Located::Inside(text(file));
        }
        let resolved = resolve(file);
        // A link that leads out of the checkout is still best known by its name inside.
        let inside = (resolved.strip_prefix(&self.resolved))
            .or_else(|_| file.strip_prefix(&self.resolved))
            .or_else(|_| file.strip_prefix(&self.given));
        inside.map_or_else(|_| Located::Outside(text(&resolved)), |path| Located::Inside(text(path)))
    }

    /// Makes the paths in a message relative.
    pub fn strip_from(&self, message: &str) -> String {
        let mut folders = [&self.given, &self.resolved].map(|folder| folder.components().collect::<PathBuf>());
        folders.sort_by_key(|folder| std::cmp::Reverse(folder.as_os_str().len()));
        let folders = folders.iter().filter(|folder| folder.parent().is_some());
        folders.fold(message.to_owned(), |message, folder| message.replace(&format!("{}/", folder.display()), ""))
    }
}
