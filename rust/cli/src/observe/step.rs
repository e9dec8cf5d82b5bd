//! The files that one command of a build makes, and what it makes them from.

use super::journal::{Entry, Recorded};
use crate::compile::command::{Command, Input, Job, split_tool_name};
use crate::compile::precompiled;
use catapult_session::is_probe;
use catapult_session::output::absolute;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A precompiled header, whose one input is its source.
    Header,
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
    let Some(Recorded { folder, variables, words }) = &entry.command else { return Vec::new() };
    let run = ToolRun { entry, folder };
    let mut steps = match split_tool_name(&words[0]).1 {
        "ar" => run.archive(&words[1..]).into_iter().collect(),
        _ => run.compiler(&Command::parse(&[&variables[..], words].concat())),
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
    fn compiler(&self, command: &Command) -> Vec<(PathBuf, Step)> {
        match precompiled::made_by(command) {
            Some((output, header)) => {
                let source = absolute(self.folder, Path::new(header));
                vec![(self.locate(&output), self.step(Kind::Header, Vec::new(), [source].into()))]
            }
            None if command.makes_no_code || command.inputs.is_empty() => Vec::new(),
            None if command.stops_before_linking => self.objects(command),
            None => vec![self.link(command)],
        }
    }

    fn archive(&self, arguments: &[String]) -> Option<(PathBuf, Step)> {
        let (modes, files) = arguments.split_at(arguments.iter().position(|word| word.ends_with(".a"))?);
        let adds = modes.iter().any(|mode| mode.contains(['r', 'q']));
        let members = files[1..].iter().map(|file| self.locate(file));
        adds.then(|| (self.locate(&files[0]), self.step(Kind::Archive, Vec::new(), members.collect())))
    }

    /// An object made from assembly has no job, but it was seen made. Its assembly may have come from `cc -S`.
    fn objects(&self, command: &Command) -> Vec<(PathBuf, Step)> {
        let step = |input: &Input| {
            let ending = if command.stops_at_assembly { "s" } else { "o" };
            let beside = Path::new(Path::new(&input.path).file_name().unwrap_or_default()).with_extension(ending);
            let object = self.locate(command.output.as_deref().unwrap_or(&beside.to_string_lossy()));
            let source = absolute(self.folder, Path::new(&input.path));
            // A sink such as /dev/null is no file of this source's own.
            let object = if object.parent() == Some(Path::new("/dev")) { source } else { object };
            match input.is_source() {
                true => (object, self.step(Kind::Object, vec![command.job(self.folder, input)], BTreeSet::new())),
                false => (object, self.step(Kind::Object, Vec::new(), [self.locate(&input.path)].into())),
            }
        };
        let is_assembly = |input: &&Input| {
            input.language.as_ref().is_some_and(|language| language.starts_with("assembler"))
                || [".s", ".S", ".sx"].iter().any(|ending| input.path.ends_with(ending))
        };
        command.inputs.iter().filter(|input| input.is_source() || is_assembly(input)).map(step).collect()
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
        precompiled::real(self.folder, path)
    }

    fn step(&self, kind: Kind, jobs: Vec<Job>, inputs: BTreeSet<PathBuf>) -> Step {
        let Entry { file, is_from_this_run, .. } = self.entry;
        Step { kind, jobs, inputs, entries: vec![file.clone()], is_from_this_run: *is_from_this_run }
    }
}
