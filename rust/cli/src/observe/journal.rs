//! The commands that builds have run, one a file, as `observer.c` writes them.
//!
//! They are kept between runs because an incremental build repeats only some of them.

use crate::compile::{hash_of, words};
use anyhow::{Context, Result};
use catapult_session::output::absolute;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// The number is the version of the format.
const FOLDER: &str = "commands-1";

pub struct Journal {
    folder: PathBuf,
    earlier: BTreeSet<PathBuf>,
}

pub struct Entry {
    pub file: PathBuf,
    pub is_from_this_run: bool,
    /// The working folder and the words of the command; `None` if the file is not whole.
    pub command: Option<(PathBuf, Vec<String>)>,
}

impl Journal {
    /// Builds started in different folders keep apart, even when they share `out`.
    pub fn open(out: &Path) -> io::Result<Self> {
        let here = std::env::current_dir()?;
        let folder = absolute(&here, out).join(FOLDER).join(format!("{:016x}", hash_of(here.to_string_lossy())));
        fs::create_dir_all(&folder)?;
        // Better to learn now than after the build that nothing can be recorded.
        io::Write::write_all(&mut tempfile::tempfile_in(&folder)?, FOLDER.as_bytes())?;
        Ok(Self { earlier: list(&folder)?, folder })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Oldest first.
    pub fn entries(&self) -> Result<Vec<Entry>> {
        let files = list(&self.folder).with_context(|| format!("cannot read {}", self.folder.display()))?;
        let entry = |file: PathBuf| {
            // Another run in this folder may have just removed it as superseded.
            let command = parse(&String::from_utf8_lossy(&fs::read(&file).ok()?));
            Some(Entry { is_from_this_run: !self.earlier.contains(&file), command, file })
        };
        Ok(files.into_iter().filter_map(entry).collect())
    }
}

fn list(folder: &Path) -> io::Result<BTreeSet<PathBuf>> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect()
}

fn parse(text: &str) -> Option<(PathBuf, Vec<String>)> {
    let mut fields = text.strip_suffix("\0E\0")?.split('\0');
    let folder = PathBuf::from(fields.next()?.strip_prefix('D')?);
    let mut command = Vec::new();
    for field in fields {
        match field.split_at_checked(1)? {
            ("A", argument) => command.push(argument.to_owned()),
            ("R", response) => command.extend(words::split(response)),
            _ => return None,
        }
    }
    let expanded = words::expand_response_files(command.clone(), &folder).unwrap_or(command);
    (!expanded.is_empty()).then_some((folder, expanded))
}
