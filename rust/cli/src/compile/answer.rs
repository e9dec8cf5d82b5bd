//! What GCC or Clang says of itself under `-E -v -dM`.

use super::command::SEARCH_VARIABLES;
use crate::interrupt;
use anyhow::{Context, Result, bail};
use catapult_session::output::absolute;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub struct Answer {
    /// All of standard error.
    pub messages: String,
    /// A function-like macro's name has its parameters, as in `__INT32_C(c)`.
    pub macros: BTreeMap<String, String>,
    /// Where `#include <…>` looks, in order.
    pub folders: Vec<PathBuf>,
}

impl Answer {
    /// `command` has the compiler and its flags.
    pub fn ask(command: &mut Command, language: &str) -> Result<Self> {
        command.args(["-E", "-v", "-dM", "-x", language, "/dev/null"]).env("LC_ALL", "C").stdin(Stdio::null());
        for name in SEARCH_VARIABLES.iter().chain(&["DEPENDENCIES_OUTPUT", "SUNPRO_DEPENDENCIES"]) {
            command.env_remove(name);
        }
        let output = interrupt::output(command).context("it cannot be run")?;
        let messages = String::from_utf8_lossy(&output.stderr).into_owned();
        if !output.status.success() {
            bail!(
                messages.lines().find(|line| line.contains("error")).map_or(output.status.to_string(), str::to_owned)
            );
        }
        let definition = |line: &str| {
            let definition = line.strip_prefix("#define ")?;
            let (name, value) = definition.split_once(' ').unwrap_or((definition, ""));
            Some((name.to_owned(), value.to_owned()))
        };
        let here = command.get_current_dir().unwrap_or(Path::new("."));
        let listed = messages.lines().skip_while(|line| !line.starts_with("#include <...>")).skip(1);
        let folders = listed.map_while(|line| line.strip_prefix(' ')).map(|folder| absolute(here, Path::new(folder)));
        Ok(Self {
            macros: String::from_utf8_lossy(&output.stdout).lines().filter_map(definition).collect(),
            folders: folders.collect(),
            messages,
        })
    }

    /// The rest of the first line of the messages that starts so.
    pub fn line(&self, start: &str) -> Option<&str> {
        self.messages.lines().find_map(|line| line.strip_prefix(start))
    }

    pub fn defines(&self, name: &str) -> bool {
        self.macros.contains_key(name)
    }

    pub fn number(&self, name: &str) -> Option<u64> {
        self.macros.get(name)?.trim_end_matches('L').parse().ok()
    }
}

/// Whether a folder holds the headers that come with a compiler, and not those of a C or C++ library.
pub fn is_compilers_own(folder: &Path) -> bool {
    folder.ends_with("include-fixed") || (folder.join("stddef.h").exists() && !folder.join("stdlib.h").exists())
}
