//! Gets the facts of sources by running Clang with the plugin.

mod answer;
mod cache;
pub mod command;
pub mod database;
mod dialect;
mod embedded;
mod failure;
pub mod filter;
mod json;
pub mod precompiled;
mod shell;
pub mod toolchain;
pub mod words;

pub use cache::hash_of;

use crate::copies::Copies;
use crate::inventory::{Gap, Inventory, Link};
use crate::{console, interrupt};
use anyhow::{Context, Result, anyhow, bail};
use cache::UnitCache;
use catapult_ir::{Unit, facts};
use catapult_session::{Settings, Stage, is_probe};
use command::Job;
use dialect::{Dialect, Dialects};
use failure::Failure;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{self, Stdio};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use toolchain::Toolchain;

pub struct Compiler {
    toolchain: Toolchain,
    dialects: Dialects,
    stage: Stage,
    cache: Option<UnitCache>,
    /// Flags that Clang does not know, learnt from one unit and spared the rest.
    unknown_flags: Mutex<BTreeSet<Vec<String>>>,
}

struct Compiled {
    unit: Unit,
    read_files: Vec<PathBuf>,
}

/// Why a job gave no unit.
enum Missing {
    Failed(Failure),
    /// This would befall every unit, so the rest are skipped.
    Fatal(anyhow::Error),
    Skipped,
}

impl Compiler {
    pub fn new(toolchain: Toolchain, settings: &Settings, cache: Option<&Path>) -> Self {
        let stage = settings.stage;
        let cache = cache.map(|cache| UnitCache::new(cache, toolchain.identity(), stage == Stage::Optimized));
        let dialects = Dialects::new(toolchain.own_headers(), settings.ask_compilers);
        Self { toolchain, dialects, stage, cache, unknown_flags: Mutex::default() }
    }

    /// The members of `links` index `jobs`. `made` hears of each unit, with the index of its job.
    pub fn run(
        &self,
        jobs: &[Job],
        links: Vec<Link>,
        copies: &Copies,
        made: &(dyn Fn(usize, &Unit) -> Result<()> + Sync),
    ) -> Result<Inventory> {
        let mut repeats: BTreeMap<&Job, Vec<usize>> = BTreeMap::new();
        jobs.iter().enumerate().for_each(|(index, job)| repeats.entry(job).or_default().push(index));
        let distinct: Vec<&Job> = repeats.keys().copied().collect();
        let progress = console::progress("Compiling", distinct.len());
        let is_hopeless = AtomicBool::new(false);
        let tell = |job: &Job, unit: &Unit| repeats[job].iter().try_for_each(|&index| made(index, unit));
        let compile = |&job: &&Job| {
            if is_hopeless.load(Ordering::Relaxed) {
                return Err(Missing::Skipped);
            }
            let outcome =
                self.facts_of(job).and_then(|unit| unit.iter().try_for_each(|it| tell(job, it)).map(|()| unit));
            is_hopeless.fetch_or(outcome.is_err(), Ordering::Relaxed);
            progress.inc(1);
            outcome.map_err(Missing::Fatal)?.map_err(Missing::Failed)
        };
        let outcomes = copies.gather(&distinct, |job| job.source().into_os_string(), compile);
        progress.finish_and_clear();

        let mut inventory = Inventory::default();
        let mut unit_of_distinct = Vec::new();
        for (job, outcome) in distinct.iter().zip(outcomes) {
            unit_of_distinct.push(outcome.is_ok().then_some(inventory.units.len()));
            match outcome {
                Ok(unit) => inventory.units.push(unit),
                Err(Missing::Failed(Failure::Refused(reason))) => {
                    inventory.gaps.push(Gap { path: job.source(), reason })
                }
                Err(Missing::Failed(Failure::Lost(reason))) => {
                    inventory.faults.push(Gap { path: job.source(), reason })
                }
                Err(Missing::Fatal(error)) => return Err(error),
                Err(Missing::Skipped) => {}
            }
        }
        let unit_of = |job: usize| unit_of_distinct[distinct.binary_search(&&jobs[job]).ok()?];
        let renumber = |link: Link| Link { members: link.members.into_iter().filter_map(unit_of).collect(), ..link };
        inventory.links = links.into_iter().map(renumber).collect();

        let unknown = self.unknown_flags.lock().unwrap();
        if !unknown.is_empty() {
            let flags: Vec<String> = unknown.iter().map(|flag| flag.join(" ")).collect();
            console::note(format_args!("left out flags that Clang does not know: {}", flags.join(" ")));
        }
        self.cache.iter().for_each(UnitCache::prune);
        Ok(inventory)
    }

    /// The inner error is the unit's own; the outer one would befall every unit.
    fn facts_of(&self, job: &Job) -> Result<Result<Unit, Failure>> {
        if !job.folder.is_dir() {
            return Ok(Err(Failure::Refused(format!("its folder {} does not exist", job.folder.display()))));
        }
        if is_probe(&job.source(), Path::new("")) {
            return Ok(Err(Failure::Refused("it is named like a build system's probe".into())));
        }
        let dialect = self.dialects.of(job)?;
        if let Some(unit) = self.cache.as_ref().and_then(|cache| cache.get(job, &dialect)) {
            return Ok(Ok(unit));
        }
        let compiled = self.compile_as(job, &dialect)?;
        if let (Some(cache), Ok(Compiled { unit, read_files })) = (&self.cache, &compiled) {
            cache
                .put(job, &dialect, unit, read_files)
                .context("cannot write to the cache (--no-cache goes without)")?;
        }
        Ok(compiled.map(|compiled| compiled.unit))
    }

    /// Code under `#if __GNUC__ >= 8` may use what only GCC has. Then the unit is read as Clang itself would read it.
    fn compile_as(&self, job: &Job, dialect: &Dialect) -> Result<Result<Compiled, Failure>> {
        let flags = dialect.around(&job.flags);
        let Some(version) = &dialect.gnu_version else { return self.compile(job, flags) };
        let as_gcc = self.compile(job, [&[vec![version.clone()]], &flags[..]].concat())?;
        let is_settled = match &as_gcc {
            // In C, a builtin that Clang lacks becomes a call of an undeclared function.
            Ok(compiled) => !compiled.unit.symbols.iter().any(|symbol| symbol.name.starts_with("__builtin_")),
            Err(failure) => matches!(failure, Failure::Lost(_)),
        };
        Ok(if is_settled { as_gcc } else { self.compile(job, flags)?.or(as_gcc) })
    }

    fn compile(&self, job: &Job, mut flags: Vec<Vec<String>>) -> Result<Result<Compiled, Failure>> {
        let temporary = interrupt::scratch_folder()?;
        let scratch = tempfile::tempdir_in(&temporary).context("cannot make a temporary folder")?;
        let known = self.unknown_flags.lock().unwrap().clone();
        flags.retain(|flag| !known.contains(flag));
        let mut wants_unused_methods = self.stage == Stage::Early;
        let messages = loop {
            let mut command = self.command(job, &flags, scratch.path());
            let output =
                interrupt::output(command.envs(wants_unused_methods.then_some(("CATAPULT_UNUSED_METHODS", "1"))))
                    .with_context(|| format!("cannot run {}", self.toolchain.clang().display()))?;
            let messages = String::from_utf8_lossy(&output.stderr).into_owned();
            if output.status.success() {
                break messages;
            }
            // A method that is only called from units with `-mavx2`, say, cannot be compiled in the others.
            let lacks_feature = messages.contains("target feature") || messages.contains("changes the ABI");
            if lacks_feature && std::mem::take(&mut wants_unused_methods) {
                continue;
            }
            if !failure::drop_refused(&mut flags, &messages, &mut self.unknown_flags.lock().unwrap()) {
                return Ok(Err(Failure::of_compile(output.status, &messages)));
            }
        };
        let unit = match read_facts(scratch.path()) {
            Ok(unit) => unit,
            Err(error) => return Ok(Err(Failure::Lost(format!("{error:#}\n{messages}").trim().to_owned()))),
        };
        let rule = fs::read(scratch.path().join("unit.d")).unwrap_or_default();
        let files = words::dependencies(&String::from_utf8_lossy(&rule)).into_iter().chain([job.input.path.clone()]);
        // The stubs of a dialect go with the run, and are part of the cache's key.
        let read_files = files.map(|file| job.folder.join(file)).filter(|file| !file.starts_with(&temporary)).collect();
        Ok(Ok(Compiled { unit, read_files }))
    }

    fn command(&self, job: &Job, flags: &[Vec<String>], scratch: &Path) -> process::Command {
        let mut command = process::Command::new(self.toolchain.clang());
        command.current_dir(&job.folder).envs(&job.variables).stdin(Stdio::null());
        // This run's settings are read once, here; the plugin is to see no others.
        for (name, _) in std::env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"CATAPULT_")) {
            command.env_remove(name);
        }
        command.env("CATAPULT_SETTINGS", "/dev/null").env("CATAPULT_FACTS_ONLY", "1").env("CATAPULT_OUT", scratch);
        match self.stage {
            Stage::Optimized => command.env("CATAPULT_STAGE", "optimized"),
            Stage::Early => command.args(macros_of_level(flags)),
        };
        command.args(flags.iter().flat_map(|flag| precompiled::past_the_driver(flag)));
        if self.stage == Stage::Early {
            command.arg("-O0");
        }
        command.args(self.toolchain.plugin_flags());
        command.args(["-Wno-everything", "-fno-color-diagnostics", "-fno-crash-diagnostics"]);
        command.args(["-c", "-emit-llvm", "-o", "/dev/null", "-MD", "-MT", "unit", "-MF"]).arg(scratch.join("unit.d"));
        command.args(job.input.language.iter().flat_map(|language| ["-x", language]));
        command.arg(&job.input.path);
        command
    }
}

/// The macros that the last `-O` would define, so that `-O0` compiles the same code.
fn macros_of_level(flags: &[Vec<String>]) -> Vec<&'static str> {
    let options = || flags.iter().rev().map(|flag| flag[0].as_str());
    let mut macros = match options().find_map(|option| option.strip_prefix("-O")) {
        None | Some("0") => return Vec::new(),
        Some("s" | "z") => vec!["-D__OPTIMIZE__", "-D__OPTIMIZE_SIZE__"],
        Some("fast") => vec!["-D__OPTIMIZE__", "-ffast-math"],
        Some(_) => vec!["-D__OPTIMIZE__"],
    };
    if !options().any(|option| option == "-fno-inline") {
        macros.push("-U__NO_INLINE__");
    }
    macros
}

fn read_facts(folder: &Path) -> Result<Unit> {
    let mut files = fs::read_dir(folder)?.flatten().map(|entry| entry.path());
    let Some(file) = files.find(|path| path.extension().is_some_and(|extension| extension == facts::EXTENSION)) else {
        bail!("the plugin wrote no facts");
    };
    let bytes = fs::read(file)?;
    Ok(facts::records(&bytes)?.pop().ok_or_else(|| anyhow!("the facts are empty"))?.unit()?)
}
