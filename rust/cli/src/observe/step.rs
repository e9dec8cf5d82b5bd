//! The files that one command of a build makes, and what it makes them from.

use super::journal::Entry;
use crate::compile::command::{Command, Job, split_tool_name};
use catapult_session::is_probe;
use catapult_session::output::absolute;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Object,
    Archive,
    Library,
    Executable,
}

/// How one file was made.
pub struct Step {
    pub kind: Kind,
    pub jobs: Vec<Job>,
    /// Objects and libraries, and every path at which `-l` might have found one.
    pub inputs: BTreeSet<PathBuf>,
    /// The journal's files that tell of it; an archive may be added to many times.
    pub entries: Vec<PathBuf>,
    pub is_from_this_run: bool,
}

/// Each step with its output.
pub fn steps_of(entry: &Entry) -> Vec<(PathBuf, Step)> {
    let Some((folder, words)) = &entry.command else { return Vec::new() };
    let run = ToolRun { entry, folder };
    let mut steps = match split_tool_name(&words[0]).1 {
        "ar" => run.archive(&words[1..]).into_iter().collect(),
        _ => match Command::parse(words, folder) {
            command if command.makes_no_code || command.inputs.is_empty() => Vec::new(),
            command if command.stops_before_linking => run.objects(&command),
            command => vec![run.link(&command)],
        },
    };
    steps.retain(|(output, step)| {
        !is_probe(output, output) && !step.jobs.iter().any(|job| is_probe(&job.source(), output))
    });
    steps
}

struct ToolRun<'a> {
    entry: &'a Entry,
    folder: &'a Path,
}

impl ToolRun<'_> {
    fn archive(&self, arguments: &[String]) -> Option<(PathBuf, Step)> {
        let (modes, files) = arguments.split_at(arguments.iter().position(|word| word.ends_with(".a"))?);
        let adds = modes.iter().any(|mode| mode.contains(['r', 'q']));
        let members = files[1..].iter().map(|file| self.locate(file));
        adds.then(|| (self.locate(&files[0]), self.step(Kind::Archive, Vec::new(), members.collect())))
    }

    fn objects(&self, command: &Command) -> Vec<(PathBuf, Step)> {
        let step = |job: Job| {
            let beside = Path::new(job.source().file_name().unwrap_or_default()).with_extension("o");
            let object = self.locate(command.output.as_deref().unwrap_or(&beside.to_string_lossy()));
            // A sink such as /dev/null is no file of this source's own.
            let object = if object.parent() == Some(Path::new("/dev")) { job.source() } else { object };
            (object, self.step(Kind::Object, vec![job], BTreeSet::new()))
        };
        self.jobs(command).into_iter().map(step).collect()
    }

    fn link(&self, command: &Command) -> (PathBuf, Step) {
        let named = command.inputs.iter().filter(|input| !input.is_source());
        let mut inputs: BTreeSet<_> = named.map(|input| self.locate(&input.path)).collect();
        for folder in &command.library_folders {
            for name in &command.libraries {
                inputs.extend(["so", "a"].map(|extension| self.locate(&format!("{folder}/lib{name}.{extension}"))));
            }
        }
        let kind = if command.is_shared { Kind::Library } else { Kind::Executable };
        (self.locate(command.output.as_deref().unwrap_or("a.out")), self.step(kind, self.jobs(command), inputs))
    }

    fn jobs(&self, command: &Command) -> Vec<Job> {
        command.inputs.iter().filter(|input| input.is_source()).map(|input| command.job(self.folder, input)).collect()
    }

    /// A shared library is made under one name and linked by another, through symbolic links.
    fn locate(&self, path: &str) -> PathBuf {
        self.folder.join(path).canonicalize().unwrap_or_else(|_| absolute(self.folder, Path::new(path)))
    }

    fn step(&self, kind: Kind, jobs: Vec<Job>, inputs: BTreeSet<PathBuf>) -> Step {
        let Entry { file, is_from_this_run, .. } = self.entry;
        Step { kind, jobs, inputs, entries: vec![file.clone()], is_from_this_run: *is_from_this_run }
    }
}
