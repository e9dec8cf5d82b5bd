//! Finds the plugin, and a Clang that it was built for.

use super::answer::{Answer, is_compilers_own};
use super::hash_of;
use anyhow::{Context, Result, anyhow, bail};
use catapult_session::output::{absolute, hash_file};
use std::env;
use std::ffi::{OsStr, OsString};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::process::Command;

const PLUGIN: &str = "libcatapult.so";
const MAJORS: RangeInclusive<u32> = 16..=22;
/// How the plugin's line starts when it cannot work in the Clang that loaded it.
const MISMATCH: &str = "catapult: this plugin was built for";
/// With this variable set, the plugin prints such a line as it is loaded.
const DIGEST_VARIABLE: &str = "CATAPULT_PRINT_DIGEST";
const DIGEST: &str = "catapult: the digest of the code that makes facts is ";

pub struct Toolchain {
    plugin: PathBuf,
    clang: PathBuf,
    answer: Answer,
}

impl Toolchain {
    /// Only the plugin knows which Clangs it was built for, so each is tried, from the newest.
    pub fn find() -> Result<Self> {
        let plugin = find_plugin()?;
        let clangs = match variable("CATAPULT_CLANG") {
            Some(name) => vec![find_clang(&name).with_context(|| format!("CATAPULT_CLANG: cannot find {name:?}"))?],
            None => {
                let names = MAJORS.rev().flat_map(|n| [format!("clang-{n}"), format!("/usr/lib/llvm-{n}/bin/clang")]);
                names.chain(["clang".into()]).filter_map(|name| find_clang(name.as_ref())).collect()
            }
        };
        let mut objection = None;
        for clang in clangs {
            match load(&plugin, &clang) {
                Ok(answer) => return Ok(Self { plugin, clang, answer }),
                Err(error) => _ = objection.get_or_insert(error),
            }
        }
        let (oldest, newest) = MAJORS.into_inner();
        Err(objection.unwrap_or_else(|| {
            anyhow!("found no Clang; install one from {oldest} to {newest}, or name it in CATAPULT_CLANG")
        }))
    }

    pub fn clang(&self) -> &Path {
        &self.clang
    }

    /// The folder of the headers that come with Clang.
    pub fn own_headers(&self) -> Option<PathBuf> {
        self.answer.folders.iter().find(|folder| is_compilers_own(folder)).cloned()
    }

    pub fn plugin_flags(&self) -> [OsString; 2] {
        plugin_flags(&self.plugin)
    }

    /// Changes only when the facts may: not with a file's date or place, nor with a plugin whose analysis alone is new.
    pub fn identity(&self) -> u64 {
        let version = self.answer.messages.lines().find(|line| line.contains("clang version"));
        let plugin = self.answer.line(DIGEST).map(hash_of).or_else(|| hash_file(&self.plugin));
        hash_of((version, hash_file(&self.clang), &self.answer.macros, &self.answer.folders, plugin))
    }
}

/// Clangs before 22 run the plugin's frontend action only with `-fplugin`, which does later ones no harm.
fn plugin_flags(plugin: &Path) -> [OsString; 2] {
    ["-fplugin=", "-fpass-plugin="].map(|flag| [flag.as_ref(), plugin.as_os_str()].join(OsStr::new("")))
}

fn load(plugin: &Path, clang: &Path) -> Result<Answer> {
    let answer = Answer::ask(Command::new(clang).args(plugin_flags(plugin)).env(DIGEST_VARIABLE, "1"), "c++");
    let answer = answer.with_context(|| format!("cannot use {}", clang.display()))?;
    if let Some(rest) = answer.line(MISMATCH) {
        let built_for = rest.split(';').next().unwrap_or_default();
        bail!("this plugin was built for{built_for}; install one that fits, or name it in CATAPULT_CLANG");
    }
    Ok(answer)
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
fn find_clang(name: &OsStr) -> Option<PathBuf> {
    let is_launcher = |file: PathBuf| super::command::LAUNCHERS.iter().any(|launcher| file.ends_with(launcher));
    programs_named(name, Path::new("."), env::var_os("PATH").as_deref())
        .find(|path| !path.canonicalize().is_ok_and(is_launcher))
}

/// The files that a shell in `folder` would find for `name`, in order.
pub fn programs_named(name: &OsStr, folder: &Path, search: Option<&OsStr>) -> impl Iterator<Item = PathBuf> {
    let is_path = name.as_encoded_bytes().contains(&b'/');
    let places: Vec<PathBuf> =
        if is_path { vec![".".into()] } else { search.iter().flat_map(env::split_paths).collect() };
    places.into_iter().map(move |place| absolute(&folder.join(place), Path::new(name))).filter(|path| path.is_file())
}
