//! `compile_commands.json`, as the tools that write it really do.

use super::command::{Command, Input, Job};
use super::words;
use crate::inventory::{Gap, Link};
use anyhow::{Context, Result, bail};
use catapult_session::is_probe;
use catapult_session::output::absolute;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const FILE_NAME: &str = "compile_commands.json";

#[derive(Deserialize)]
struct Entry {
    #[serde(default)]
    directory: PathBuf,
    file: String,
    command: Option<String>,
    arguments: Option<Vec<String>>,
    output: Option<String>,
}

#[derive(Default)]
pub struct Database {
    pub jobs: Vec<Job>,
    /// The build system's targets; the members index `jobs`.
    pub targets: Vec<Link>,
    pub gaps: Vec<Gap>,
    /// Entries whose source no longer exists.
    pub deleted: Vec<PathBuf>,
    /// The filter left some entries out.
    pub is_part: bool,
}

/// The database that `-p` names, by itself or by its folder.
pub fn locate(path: &Path) -> Result<PathBuf> {
    let file = if path.is_dir() { path.join(FILE_NAME) } else { path.to_owned() };
    if !file.is_file() {
        bail!(
            "there is no {}; CMake writes it with -DCMAKE_EXPORT_COMPILE_COMMANDS=ON, and \
             `catapult build -- COMMAND` needs none",
            file.display()
        );
    }
    Ok(absolute(Path::new("."), &file))
}

/// Which entries to read. An empty list allows all.
pub struct Filter<'a> {
    /// Absolute files and folders.
    pub paths: &'a [PathBuf],
    pub targets: &'a [String],
}

impl Filter<'_> {
    fn allows_source(&self, source: &Path) -> bool {
        self.paths.is_empty() || self.paths.iter().any(|path| source.starts_with(path))
    }

    fn allows_object(&self, object: &Path) -> bool {
        let name = target_of(object).and_then(Path::file_stem);
        self.targets.is_empty() || self.targets.iter().any(|target| name == Some(target.as_ref()))
    }
}

/// `extra` follows the flags of each entry.
pub fn read(file: &Path, filter: &Filter, extra: &[String]) -> Result<Database> {
    let entries: Vec<Entry> = serde_json::from_str(&words::read_text(file)?)
        .with_context(|| format!("{} is not a compile database", file.display()))?;
    let mut builds = BTreeMap::new();
    let mut database = Database::default();
    for entry in entries {
        let folder = absolute(file.parent().unwrap_or(file), &entry.directory);
        let source = absolute(&folder, Path::new(&entry.file));
        if !filter.allows_source(&source) {
            database.is_part = true;
            continue;
        }
        match entry.parse(&folder, &source, extra) {
            // Tools that append leave earlier builds of an object before the last.
            Ok(Some((_, object))) if !filter.allows_object(&object) => database.is_part = true,
            Ok(Some((job, object))) if !is_probe(&source, &object) => _ = builds.insert((source, object), job),
            Ok(_) => {}
            Err(error) => database.gaps.push(Gap { path: source, reason: format!("{error:#}") }),
        }
    }
    let mut targets: BTreeMap<PathBuf, Vec<usize>> = BTreeMap::new();
    for ((source, object), job) in builds {
        if !source.exists() {
            database.deleted.push(source);
            continue;
        }
        if let Some(target) = target_of(&object) {
            targets.entry(target.to_owned()).or_default().push(database.jobs.len());
        }
        database.jobs.push(job);
    }
    // A database does not say which targets are programs, so none is taken to be apart from the others.
    database.targets = targets.into_values().map(|members| Link { is_executable: false, members }).collect();
    database.gaps.sort();
    Ok(database)
}

/// CMake keeps a target's objects under `NAME.dir`, and Meson under `NAME.p`.
fn target_of(object: &Path) -> Option<&Path> {
    object.ancestors().skip(1).find(|folder| folder.extension().is_some_and(|end| end == "dir" || end == "p"))
}

impl Entry {
    /// The job and its object; `None` for an entry that compiles no C or C++.
    fn parse(&self, folder: &Path, source: &Path, extra: &[String]) -> Result<Option<(Job, PathBuf)>> {
        let words = match (&self.arguments, &self.command) {
            (Some(arguments), _) => arguments.clone(),
            (None, Some(command)) => shlex::split(command).context("its command has a quote that is not closed")?,
            (None, None) => bail!("its entry has neither `command` nor `arguments`"),
        };
        // Some generators wrap the command as `cd DIR && cc … && mv …`.
        let parts: Vec<&[String]> = words.split(|word| ["&&", "||", ";", "|", ">", "2>"].contains(&&**word)).collect();
        let names_source = |word: &String| absolute(folder, Path::new(word)) == source;
        let words = parts.iter().find(|part| part.iter().any(names_source)).unwrap_or(&parts[0]);

        let mut command = Command::parse(&words::expand_response_files(words.to_vec(), folder)?, folder);
        command.add_arguments(extra, folder);
        let input = match command.inputs.iter().find(|input| names_source(&input.path)) {
            Some(input) => input.clone(),
            None => Input { path: self.file.clone(), language: command.language.clone() },
        };
        let object = command.output.as_ref().or(self.output.as_ref());
        let object = object.map(|object| absolute(folder, Path::new(object))).unwrap_or_else(|| folder.to_owned());
        Ok((input.is_source() && !command.makes_no_code).then(|| (command.job(folder, &input), object)))
    }
}
