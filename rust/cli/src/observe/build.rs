//! From a journal of commands to the sources to analyze, and the programs that they are linked into.

use super::journal::Entry;
use super::step::{Kind, Step, steps_of};
use super::unseen;
use crate::compile::command::Job;
use crate::compile::precompiled::Precompiled;
use crate::inventory::{Gap, Link};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct Build {
    pub jobs: Vec<Job>,
    /// What each job made.
    pub objects: Vec<PathBuf>,
    /// The members index `jobs`.
    pub links: Vec<Link>,
    pub gaps: Vec<Gap>,
    pub faults: Vec<Gap>,
    pub jobs_from_earlier_runs: usize,
}

impl Build {
    /// Also removes from the journal the entries that can never count again. The build began in `top`.
    pub fn from_entries(entries: Vec<Entry>, top: &Path) -> Self {
        let mut build = Self::default();
        let mut steps: BTreeMap<PathBuf, Step> = BTreeMap::new();
        let mut once_linked = BTreeSet::new();
        for entry in &entries {
            if entry.command.is_none() && entry.is_from_this_run {
                build.gaps.push(Gap { path: entry.file.clone(), reason: "the command was not recorded whole".into() });
            }
            let words = entry.command.iter().filter(|_| entry.is_from_this_run).flat_map(|command| &command.words);
            for unread in words.filter_map(|word| word.strip_prefix('@')) {
                let reason = format!("a command was not analyzed: its arguments in {unread} could not be recorded");
                build.gaps.push(Gap { path: PathBuf::new(), reason });
            }
            for (output, mut step) in steps_of(entry) {
                match steps.remove(&output) {
                    Some(earlier)
                        if step.kind == Kind::Archive && earlier.is_from_this_run == step.is_from_this_run =>
                    {
                        step.inputs.extend(earlier.inputs);
                        step.entries.extend(earlier.entries);
                    }
                    // `ar r` may have replaced only some members.
                    Some(earlier) if step.kind == Kind::Archive && output.exists() => {
                        let kept: Vec<_> = earlier.inputs.difference(&step.inputs).cloned().collect();
                        let (kept, gone): (Vec<_>, Vec<_>) = kept.into_iter().partition(|kept| holds(&output, kept));
                        step.entries.extend(earlier.entries.into_iter().filter(|_| !kept.is_empty()));
                        step.inputs.extend(kept);
                        once_linked.extend(gone);
                    }
                    Some(earlier) => once_linked.extend(earlier.inputs),
                    None => {}
                }
                steps.insert(output, step);
            }
        }

        unseen::trace_to_seen(&mut steps);

        // An object that a program was linked with before, and none is now, has left the build.
        let linked: BTreeSet<PathBuf> = steps.values().flat_map(|step| &step.inputs).cloned().collect();
        steps.retain(|output, step| step.is_from_this_run || linked.contains(output) || !once_linked.contains(output));
        let needed: BTreeSet<&PathBuf> = steps.values().flat_map(|step| &step.entries).collect();
        for entry in entries.iter().filter(|entry| !needed.contains(&entry.file)) {
            // One that is not whole may be another run's, still being written.
            if entry.command.is_some() || !entry.is_from_this_run {
                _ = std::fs::remove_file(&entry.file);
            }
        }

        let is_standing = |output: &PathBuf| steps[output].is_from_this_run || output.exists();
        let standing = reachable(&steps, steps.keys().filter(|output| is_standing(output)));
        let jobs_of: BTreeMap<_, _> =
            standing.iter().map(|&output| (output, build.add(output, &steps[output]))).collect();
        for &output in standing.iter().filter(|&&output| matches!(steps[output].kind, Kind::Executable | Kind::Library))
        {
            let members = reachable(&steps, [output]).into_iter().flat_map(|part| jobs_of[part].clone()).collect();
            build.links.push(Link { is_executable: steps[output].kind == Kind::Executable, members });
        }
        build.gaps.extend(unseen::gaps(&steps, &standing, top));

        let mut headers = Precompiled::default();
        for (output, step) in steps.iter().filter(|(_, step)| step.kind == Kind::Header) {
            step.inputs
                .iter()
                .for_each(|header| headers.add(top, &output.to_string_lossy(), &header.to_string_lossy()));
        }
        build.jobs.iter_mut().for_each(|job| headers.replace_in(job));
        build
    }

    fn add(&mut self, output: &Path, step: &Step) -> std::ops::Range<usize> {
        let first = self.jobs.len();
        for job in step.jobs.iter().filter(|job| job.source().exists()) {
            self.jobs.push(job.clone());
            self.objects.push(output.to_owned());
            self.jobs_from_earlier_runs += usize::from(!step.is_from_this_run);
        }
        // A source that goes with its object was a probe of some hand-written configure script.
        for job in step.jobs.iter().filter(|job| step.is_from_this_run && !job.source().exists() && output.exists()) {
            self.gaps.push(Gap { path: job.source(), reason: "the build deleted it after compiling it".into() });
        }
        first..self.jobs.len()
    }
}

/// Whether an archive has a member of this object's name.
fn holds(archive: &Path, object: &Path) -> bool {
    let Ok(file) = std::fs::File::open(archive).map(object::ReadCache::new) else { return false };
    let Ok(archive) = object::read::archive::ArchiveFile::parse(&file) else { return false };
    let name = object.file_name().unwrap_or_default().as_encoded_bytes();
    archive
        .members()
        .map_while(Result::ok)
        .any(|member| member.name().rsplit(|&byte| byte == b'/').next() == Some(name))
}

/// The steps that `roots` are made from, themselves included.
fn reachable<'a>(
    steps: &'a BTreeMap<PathBuf, Step>,
    roots: impl IntoIterator<Item = &'a PathBuf>,
) -> BTreeSet<&'a PathBuf> {
    let mut pending: Vec<_> = roots.into_iter().collect();
    let mut seen = BTreeSet::new();
    while let Some(output) = pending.pop() {
        if let Some(step) = steps.get(output).filter(|_| seen.insert(output)) {
            pending.extend(&step.inputs);
        }
    }
    seen
}
