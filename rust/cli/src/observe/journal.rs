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
const FOLDER: &str = "commands-2";
/// Its entries lack the variables. They are read where they lie, until later commands replace them.
const FIRST_FOLDER: &str = "commands-1";

pub struct Journal {
    folder: PathBuf,
    first_folder: PathBuf,
    earlier: BTreeSet<PathBuf>,
}

pub struct Entry {
    pub file: PathBuf,
    pub is_from_this_run: bool,
    /// `None` if the file is not whole.
    pub command: Option<Recorded>,
}

pub struct Recorded {
    pub folder: PathBuf,
    /// Each as `NAME=value`.
    pub variables: Vec<String>,
    /// Never empty. A response file that could not be read is still there as `@FILE`.
    pub words: Vec<String>,
}

impl Journal {
    /// Builds started in different folders keep apart, even when they share `out`.
    pub fn open(out: &Path) -> io::Result<Self> {
        let here = std::env::current_dir()?;
        let name = format!("{:016x}", hash_of(here.to_string_lossy()));
        let [folder, first_folder] =
            [FOLDER, FIRST_FOLDER].map(|version| absolute(&here, out).join(version).join(&name));
        fs::create_dir_all(&folder)?;
        // Better to learn now than after the build that nothing can be recorded.
        io::Write::write_all(&mut tempfile::tempfile_in(&folder)?, FOLDER.as_bytes())?;
        Ok(Self { earlier: list(&folder)?, folder, first_folder })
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
            let is_from_this_run = file.starts_with(&self.folder) && !self.earlier.contains(&file);
            Some(Entry { is_from_this_run, command, file })
        };
        // A file's name starts with the time.
        let mut files: Vec<_> = list(&self.first_folder).unwrap_or_default().into_iter().chain(files).collect();
        files.sort_by(|a, b| a.file_name().cmp(&b.file_name()));
        Ok(files.into_iter().filter_map(entry).collect())
    }
}

fn list(folder: &Path) -> io::Result<BTreeSet<PathBuf>> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect()
}

fn parse(text: &str) -> Option<Recorded> {
    let mut fields = text.strip_suffix("\0E\0")?.split('\0');
    let folder = PathBuf::from(fields.next()?.strip_prefix('D')?);
    let (mut variables, mut command) = (Vec::new(), Vec::new());
    for field in fields {
        match field.split_at_checked(1)? {
            ("V", variable) => variables.push(variable.to_owned()),
            ("A", argument) => command.push(argument.to_owned()),
            ("R", response) => command.extend(words::split(response)),
            _ => return None,
        }
    }
    let expanded = words::expand_response_files(command.clone(), &folder).unwrap_or(command);
    (!expanded.is_empty()).then_some(Recorded { folder, variables, words: expanded })
}
