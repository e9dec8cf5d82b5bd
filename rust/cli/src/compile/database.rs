//! `compile_commands.json`, as the tools that write it really do, and its stand-in `compile_flags.txt`.

use super::command::{Command, Input, Job};
use super::filter::{Filter, target_of};
use super::{json, words};
use crate::inventory::{Gap, Link};
use anyhow::{Context, Result, bail, ensure};
use catapult_session::is_probe;
use catapult_session::output::absolute;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const FILE_NAME: &str = "compile_commands.json";
const FLAGS_FILE_NAME: &str = "compile_flags.txt";

#[derive(Default, Deserialize)]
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
    let file = if path.is_dir() {
        let files = [FILE_NAME, FLAGS_FILE_NAME].map(|name| path.join(name));
        files.iter().find(|file| file.is_file()).unwrap_or(&files[0]).clone()
    } else {
        path.to_owned()
    };
    if !file.is_file() {
        bail!(
            "there is no {}; CMake writes it with -DCMAKE_EXPORT_COMPILE_COMMANDS=ON, and \
             `catapult build -- COMMAND` needs none",
            file.display()
        );
    }
    Ok(absolute(Path::new("."), &file))
}

/// `extra` follows the flags of each entry.
pub fn read(file: &Path, filter: &mut Filter, extra: &[String]) -> Result<Database> {
    let entries =
        if file.ends_with(FLAGS_FILE_NAME) { entries_of_flags(file, filter.paths) } else { entries_of(file) }?;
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
            Ok(Some((_, object))) if !filter.allows_object(&object) => database.is_part = true,
            Ok(Some((job, object))) if !is_probe(&source, &object) => {
                // Tools that append leave earlier builds of an output before the last. With no output to go by,
                // only the flags tell one configuration from another.
                let output = entry.output.map_or_else(|| object.clone(), |output| absolute(&folder, output.as_ref()));
                let flags = (output == folder || output == Path::new("/dev/null")).then(|| job.flags.clone());
                builds.insert((source, output, flags), (job, object));
            }
            Ok(_) => {}
            Err(error) => database.gaps.push(Gap { path: source, reason: format!("{error:#}") }),
        }
    }
    let mut targets: BTreeMap<PathBuf, Vec<usize>> = BTreeMap::new();
    for ((source, ..), (job, object)) in builds {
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

fn entries_of(file: &Path) -> Result<Vec<Entry>> {
    let text = words::read_text(file)?;
    ensure!(!text.trim().is_empty(), "{} is empty", file.display());
    serde_json::from_str(&json::made_strict(&text))
        .with_context(|| format!("{} is not a compile database", file.display()))
}

/// The file has one argument on each line, and they are the same for every source.
fn entries_of_flags(file: &Path, sources: &[PathBuf]) -> Result<Vec<Entry>> {
    let are_named = !sources.is_empty() && !sources.iter().any(|source| source.is_dir());
    ensure!(are_named, "{} lists only flags, so name each source", file.display());
    let text = words::read_text(file)?;
    let flags = text.lines().map(str::trim).filter(|flag| !flag.is_empty());
    let entry = |source: &PathBuf| {
        let file = source.to_string_lossy().into_owned();
        let arguments = ["cc"].into_iter().chain(flags.clone()).map(str::to_owned).chain([file.clone()]).collect();
        Entry { arguments: Some(arguments), file, ..Entry::default() }
    };
    Ok(sources.iter().map(entry).collect())
}

impl Entry {
    /// The job and its object, or its folder if it names none; `None` for an entry that compiles no C or C++.
    fn parse(&self, folder: &Path, source: &Path, extra: &[String]) -> Result<Option<(Job, PathBuf)>> {
        let words = match (self.arguments.as_deref().unwrap_or_default(), &self.command) {
            // Clang takes a lone argument for a whole command too.
            ([command], _) | ([], Some(command)) => {
                words::split_command(command).context("its command has a quote that is not closed")?
            }
            ([], None) => bail!("its entry has neither `command` nor `arguments`"),
            (arguments, _) => arguments.to_vec(),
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
