//! `compile_commands.json`, as the tools that write it really do, and its stand-in `compile_flags.txt`.

use super::command::{Command, Input, Job, is_compiler};
use super::filter::{Filter, target_of};
use super::precompiled::{self, Precompiled};
use super::{json, shell, words};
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

/// The part of an entry's command that compiles its file.
struct Compile {
    command: Command,
    folder: PathBuf,
    input: Input,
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
    let has_only_flags = file.ends_with(FLAGS_FILE_NAME);
    let entries = if has_only_flags { entries_of_flags(file, filter.paths) } else { entries_of(file) }?;
    let mut builds = BTreeMap::new();
    let mut database = Database::default();
    let mut headers = Precompiled::default();
    for entry in entries {
        let top = absolute(file.parent().unwrap_or(file), &entry.directory);
        let compile = entry.parse(&top);
        let source = match &compile {
            Ok(Compile { command, folder, input }) => {
                if let Some((output, header)) = precompiled::made_by(command) {
                    headers.add(folder, &output, header);
                }
                absolute(folder, Path::new(&input.path))
            }
            Err(_) => absolute(&top, Path::new(&entry.file)),
        };
        if !filter.allows_source(&source) {
            database.is_part = true;
            continue;
        }
        let Compile { mut command, folder, input } = match compile {
            Ok(compile) => compile,
            Err(error) => {
                database.gaps.push(Gap { path: source, reason: format!("{error:#}") });
                continue;
            }
        };
        command.add_arguments(extra);
        command.driver.take_if(|_| has_only_flags);
        // An entry that names no object has its folder in that place.
        let named = entry.output.map(|output| absolute(&top, output.as_ref()));
        let object = command.output.as_ref().map(|object| absolute(&folder, object.as_ref()));
        let object = object.or(named.clone()).unwrap_or_else(|| folder.clone());
        if !input.is_source() || command.makes_no_code {
            continue;
        } else if !filter.allows_object(&object) {
            database.is_part = true;
        } else if !is_probe(&source, &object) {
            // Tools that append leave earlier builds of an output before the last. With no output to go by,
            // only the flags tell one configuration from another.
            let output = named.unwrap_or_else(|| object.clone());
            let is_unnamed = output == folder || output == Path::new("/dev/null");
            let flags = is_unnamed.then(|| (command.flags.clone(), command.variables.clone()));
            builds.insert((source, output, flags), (command.job(&folder, &input), object));
        }
    }
    let mut targets: BTreeMap<PathBuf, Vec<usize>> = BTreeMap::new();
    for ((source, ..), (mut job, object)) in builds {
        if !source.exists() {
            database.deleted.push(source);
            continue;
        }
        if let Some(target) = target_of(&object) {
            targets.entry(target.to_owned()).or_default().push(database.jobs.len());
        }
        headers.replace_in(&mut job);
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
    fn parse(&self, top: &Path) -> Result<Compile> {
        let words = match (self.arguments.as_deref().unwrap_or_default(), &self.command) {
            // Clang takes a lone argument for a whole command too.
            ([command], _) | ([], Some(command)) => {
                words::split_command(command).context("its command has a quote that is not closed")?
            }
            ([], None) => bail!("its entry has neither `command` nor `arguments`"),
            (arguments, _) => arguments.to_vec(),
        };
        // After `cd sub`, the entry's file may be named from either folder.
        let names_file = |folder: &Path, word: &str| {
            [top, folder].iter().any(|from| absolute(folder, word.as_ref()) == absolute(from, self.file.as_ref()))
        };
        let commands = shell::commands(&words, top);
        let fitness = |shell::Simple { folder, words }: &&shell::Simple| {
            let has_compiler = words.get(shell::wrapper_length(words)).is_some_and(|word| is_compiler(word));
            (has_compiler, words.iter().any(|word| names_file(folder, word)))
        };
        let shell::Simple { folder, words } =
            commands.iter().rev().max_by_key(fitness).context("its command is empty")?;

        let command = Command::parse(&words::expand_response_files(words.clone(), folder)?);
        let input = command.inputs.iter().find(|input| names_file(folder, &input.path)).cloned().unwrap_or_else(|| {
            let path = if folder == top { self.file.clone() } else { top.join(&self.file).display().to_string() };
            Input { path, language: command.language.clone() }
        });
        // `-E` means preprocessing only to a compiler.
        let stranger = command.driver.as_ref().map(|driver| &driver.name).filter(|name| !is_compiler(name));
        if let Some(name) = stranger.filter(|_| command.makes_no_code && input.is_source()) {
            bail!("its command runs {name}, and no compiler was found in it");
        }
        Ok(Compile { command, folder: folder.clone(), input })
    }
}
