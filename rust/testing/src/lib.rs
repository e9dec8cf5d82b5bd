//! What the integration tests share. They use what `make` built, so run that first.

mod marks;

pub use marks::{Found, check_marks, expected_findings};

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{env, fs, thread};

/// Those that Debian 12 has.
pub const CLANG_MAJORS: [u32; 3] = [OLDEST_CLANG, 19, 22];
/// To save time, the longest tests give it only a share of their runs.
pub const OLDEST_CLANG: u32 = 16;

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("this crate lies in rust/").to_owned()
}

fn built(name: &str) -> PathBuf {
    let test = env::current_exe().expect("the test's own path");
    let path = test.ancestors().nth(3).expect("tests lie in target/PROFILE/deps").join("release").join(name);
    assert!(path.exists(), "{} is missing: run `make`", path.display());
    path
}

pub fn plugin() -> PathBuf {
    built("libcatapult.so")
}

pub fn cli() -> PathBuf {
    built("catapult")
}

/// Both ways to name the plugin, as older Clangs need.
pub fn plugin_flags() -> [String; 2] {
    ["-fplugin", "-fpass-plugin"].map(|flag| format!("{flag}={}", plugin().display()))
}

/// A temporary folder to work in, removed when dropped.
pub struct Scratch {
    path: PathBuf,
    _folder: tempfile::TempDir,
}

impl Default for Scratch {
    fn default() -> Self {
        Self::new()
    }
}

impl Scratch {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().expect("make a temporary folder");
        Scratch { path: folder.path().canonicalize().expect("resolve the temporary folder"), _folder: folder }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path.join(name);
        fs::create_dir_all(path.parent().expect("a file has a folder")).expect("make the file's folder");
        fs::write(&path, contents).expect("write the file");
        path
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        let path = self.path.join(name);
        fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
    }

    /// Runs in this folder, with none of the caller's `CATAPULT_*` variables.
    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.path);
        for (name, _) in env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"CATAPULT_")) {
            command.env_remove(name);
        }
        command
    }

    /// Without the plugin.
    pub fn clang(&self, major: u32) -> Command {
        self.command(format!("clang-{major}"))
    }

    pub fn clang_with_plugin(&self, major: u32) -> Command {
        let mut command = self.clang(major);
        command.args(plugin_flags());
        command
    }

    pub fn catapult(&self) -> Command {
        self.command(cli())
    }
}

pub fn run(command: &mut Command) -> Output {
    command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"))
}

/// Requires success, and gives what the command printed on standard error.
pub fn succeed(command: &mut Command) -> String {
    let output = run(command);
    let printed = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(output.status.success(), "{command:?}: {}\n{printed}", output.status);
    printed
}

/// The files under a folder whose names have one of these endings, sorted.
pub fn files_under(folder: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).into_iter().flatten() {
        let path = entry.expect("list the folder").path();
        if path.is_dir() {
            files.extend(files_under(&path, extensions));
        } else if path.extension().is_some_and(|ending| extensions.iter().any(|wanted| ending == *wanted)) {
            files.push(path);
        }
    }
    files.sort();
    files
}

/// Deeper folders are programs of several files.
pub fn single_file_cases(extensions: &[&str]) -> Vec<PathBuf> {
    let root = repository().join("tests/cases");
    let mut cases = files_under(&root, extensions);
    cases.retain(|case| case.ancestors().nth(2) == Some(&root));
    cases
}

/// Those after `// flags:` in the source.
pub fn flags_of(source: &Path) -> Vec<String> {
    let text = String::from_utf8_lossy(&fs::read(source).expect("read the source")).into_owned();
    let lines = text.lines().filter_map(|line| line.strip_prefix("// flags:"));
    lines.flat_map(str::split_whitespace).map(str::to_owned).collect()
}

/// Runs `check` on all the items, on every core, and fails with all the faults that it gives.
pub fn check_all<T: Sync>(items: &[T], check: impl Fn(&T) -> Result<(), String> + Sync) {
    assert!(!items.is_empty(), "there is nothing to check");
    let next = AtomicUsize::new(0);
    let work = || {
        let taken = std::iter::from_fn(|| items.get(next.fetch_add(1, Ordering::Relaxed)));
        taken.filter_map(|item| check(item).err()).collect::<Vec<_>>()
    };
    let mut faults: Vec<String> = thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|worker| worker.join().expect("a check panicked")).collect()
    });
    faults.sort();
    assert!(faults.is_empty(), "{} of {} failed:\n{}", faults.len(), items.len(), faults.join("\n"));
}
