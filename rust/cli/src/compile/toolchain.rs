//! Finds the plugin, and a Clang that it was built for.

use anyhow::{Context, Result, ensure};
use catapult_session::output::absolute;
use std::env;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

const PLUGIN: &str = "libcatapult.so";
const CLANGS: &[&str] = &["clang-22", "/usr/lib/llvm-22/bin/clang", "clang-19", "/usr/lib/llvm-19/bin/clang", "clang"];
/// How the plugin's line starts when it cannot work in the Clang that loaded it.
const MISMATCH: &str = "catapult: this plugin was built for";

/// Only the plugin knows which Clangs it was built for, so each is used until the plugin objects.
pub struct Toolchain {
    plugin: PathBuf,
    clangs: Vec<PathBuf>,
    current: AtomicUsize,
}

impl Toolchain {
    pub fn find() -> Result<Self> {
        let plugin = find_plugin()?;
        let clangs = match variable("CATAPULT_CLANG") {
            Some(name) => vec![find_program(&name).with_context(|| format!("CATAPULT_CLANG: cannot find {name:?}"))?],
            None => CLANGS.iter().filter_map(|name| find_program(name.as_ref())).collect(),
        };
        ensure!(!clangs.is_empty(), "found no Clang; install clang-22 or clang-19, or name one in CATAPULT_CLANG");
        Ok(Self { plugin, clangs, current: AtomicUsize::new(0) })
    }

    pub fn clang(&self) -> &Path {
        &self.clangs[self.current.load(Ordering::Relaxed)]
    }

    /// Whether the plugin worked in `clang`, going by what a compile printed. If not, moves on to the next one.
    pub fn accepts(&self, clang: &Path, messages: &str) -> Result<bool> {
        let Some(objection) = messages.lines().find(|line| line.starts_with(MISMATCH)) else { return Ok(true) };
        let next = self.clangs.iter().rposition(|known| known == clang).map_or(0, |index| index + 1);
        let objection = objection.trim_start_matches("catapult: ").split(';').next().unwrap_or_default();
        ensure!(next < self.clangs.len(), "{objection}; install one that fits, or name it in CATAPULT_CLANG");
        self.current.fetch_max(next, Ordering::Relaxed);
        Ok(false)
    }

    /// Clang 19 runs the plugin's frontend action only with `-fplugin`, which does later ones no harm.
    pub fn plugin_flags(&self) -> [OsString; 2] {
        ["-fplugin=", "-fpass-plugin="].map(|flag| [flag.as_ref(), self.plugin.as_os_str()].join(OsStr::new("")))
    }

    pub fn files(&self) -> Vec<PathBuf> {
        self.clangs.iter().chain([&self.plugin]).cloned().collect()
    }
}

fn variable(name: &str) -> Option<OsString> {
    env::var_os(name).filter(|value| !value.is_empty())
}

fn find_plugin() -> Result<PathBuf> {
    if let Some(named) = variable("CATAPULT_PLUGIN") {
        return Path::new(&named).canonicalize().with_context(|| format!("CATAPULT_PLUGIN: cannot find {named:?}"));
    }
    let executable = env::current_exe().context("cannot tell where this program is")?;
    let places = [PLUGIN.to_owned(), format!("../lib/{PLUGIN}")].map(|place| executable.with_file_name(place));
    match places.iter().find_map(|place| place.canonicalize().ok()) {
        Some(plugin) => Ok(plugin),
        None => super::embedded::unpack(PLUGIN).with_context(|| format!("{PLUGIN} is not installed")),
    }
}

/// Passes over ccache and distcc in a compiler's clothes: a hit or a remote compile would leave no facts.
fn find_program(name: &OsStr) -> Option<PathBuf> {
    let is_path = name.as_encoded_bytes().contains(&b'/');
    let folders = if is_path { vec![".".into()] } else { env::split_paths(&env::var_os("PATH")?).collect::<Vec<_>>() };
    let is_launcher = |file: &Path| super::command::LAUNCHERS.iter().any(|launcher| file.ends_with(launcher));
    let is_compiler = |path: &PathBuf| path.canonicalize().is_ok_and(|file| file.is_file() && !is_launcher(&file));
    folders.iter().map(|folder| absolute(folder, Path::new(name))).find(is_compiler)
}
