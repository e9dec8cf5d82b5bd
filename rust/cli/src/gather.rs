//! The three ways to come by a program's units: `check`, `build` and `report`.

use crate::arguments::{Run, Sources};
use crate::compile::command::{Command, Job};
use crate::compile::filter::Filter;
use crate::compile::toolchain::Toolchain;
use crate::compile::{Compiler, database, hash_of, words};
use crate::console::{self, count};
use crate::copies::Copies;
use crate::inventory::{Gap, Inventory};
use crate::project::Project;
use crate::{load, observe, omissions};
use anyhow::{Context, Result, anyhow, ensure};
use catapult_ir::{Unit, facts};
use catapult_session::output::{absolute, envelope_of, unit_file, write_atomically};
use catapult_session::{Checker, Overrides};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Stdio;

pub struct Gathered {
    pub project: Project,
    pub inventory: Inventory,
    pub cache: Option<PathBuf>,
    /// The same from run to run of one program, whatever is edited; it names the program's summaries.
    pub identity: u64,
    /// Why there are no units, if there are none and nothing else says why.
    pub why_empty: String,
}

/// Finds mistakes in specs and the baseline before the long work, not after it.
fn prepare(project: &Project) -> Result<()> {
    project.start_threads();
    Checker::new(&project.settings).map(drop).map_err(|error| anyhow!(error))
}

fn absolute_paths(paths: &[PathBuf]) -> Vec<PathBuf> {
    let mut paths: Vec<_> = paths.iter().map(|path| absolute(Path::new("."), path)).collect();
    paths.sort();
    paths
}

pub fn check(sources: &Sources, flags: &Overrides, copies: Copies) -> Result<Gathered> {
    let files = absolute_paths(&sources.files);
    let file = sources.database.as_deref().map(database::locate).transpose()?;

    let mut unmatched = Vec::new();
    let (database, why_empty) = match &file {
        Some(file) => {
            let mut filter = Filter::new(&files, &sources.targets);
            let among = if files.is_empty() && sources.targets.is_empty() { "" } else { " among those named" };
            let why_empty = format!("{} lists no C or C++ source that exists{among}", file.display());
            let database = database::read(file, &mut filter, &sources.flags)?;
            unmatched.extend(filter.idle_names().map(|name| format!("{name} selects nothing in {}", file.display())));
            (database, why_empty)
        }
        None => (database::Database { jobs: jobs_of_files(sources)?, ..Default::default() }, String::new()),
    };
    let project = Project::of(database.jobs.iter().map(Job::source), file.as_deref(), flags)?;
    let mut gaps = database.gaps;
    if project.settings.strict {
        // The name may be misspelt, and the source may be one that the build has yet to generate.
        gaps.extend(unmatched.into_iter().map(|reason| Gap { path: PathBuf::new(), reason }));
        gaps.extend(database.deleted.into_iter().map(|path| Gap { path, reason: "it does not exist".into() }));
    } else {
        unmatched.iter().for_each(console::warn);
        for source in &database.deleted {
            console::note(format_args!("left out {}, which does not exist", source.display()));
        }
    }
    prepare(&project)?;
    let cache = project.cache()?;
    let compiler = Compiler::new(Toolchain::find()?, &project.settings, cache.as_deref());
    let mut inventory = compiler.run(&database.jobs, database.targets, &copies, &|_, _| Ok(()))?;
    inventory.gaps.extend(gaps);
    inventory.is_part = database.is_part;
    Ok(Gathered { project, inventory, cache, identity: hash_of((file, files, &sources.targets)), why_empty })
}

fn jobs_of_files(sources: &Sources) -> Result<Vec<Job>> {
    let here = std::env::current_dir().context("the current folder is gone")?;
    let mut command = Command::default();
    command.add_arguments(&words::expand_response_files(sources.flags.clone(), &here)?);
    command.inputs.clear();
    for file in &sources.files {
        let metadata = std::fs::metadata(file).with_context(|| format!("cannot read {}", file.display()))?;
        ensure!(!metadata.is_dir(), "{} is a folder; name sources, or a compile database with -p", file.display());
        command.add_input(file.to_str().with_context(|| format!("the name {} is not UTF-8", file.display()))?);
    }
    // `catapult check src/*` names headers too, and they are read through the sources.
    let (sources, others): (Vec<_>, Vec<_>) = command.inputs.iter().partition(|input| input.is_source());
    for other in others {
        ensure!(
            !sources.is_empty(),
            "{} is not named like a C or C++ source; give its language with `-- -x c`, or for binaries use `catapult report`",
            other.path
        );
        console::note(format_args!("left out {}, which is not a C or C++ source", other.path));
    }
    Ok(sources.into_iter().map(|input| command.job(&here, input)).collect())
}

pub fn build(command: &[OsString], run: &Run) -> Result<Gathered> {
    let flags = &run.overrides();
    let project = Project::of_current_folder(flags)?;
    prepare(&project)?;
    let toolchain = Toolchain::find()?;
    let out = project.settings.out;
    let stdout = if run.outputs.take_standard_output() { std::io::stderr().into() } else { Stdio::inherit() };
    let build = observe::run(command, &toolchain, &out, stdout)?;
    if build.jobs_from_earlier_runs > 0 {
        let units = count(build.jobs_from_earlier_runs, "unit");
        console::note(format_args!("including {units} that earlier runs in this folder built"));
    }

    let project = Project::of(build.jobs.iter().map(Job::source), None, flags)?;
    let cache = project.cache()?;
    // As the plugin would, so that `catapult report` can follow.
    let store = |job: usize, unit: &Unit| {
        let envelope = envelope_of(unit, &build.objects[job]);
        write_atomically(&unit_file(&out, &envelope, facts::EXTENSION), &facts::encode(&envelope, unit)?)
            .with_context(|| format!("cannot write to {}", out.display()))
    };
    let compiler = Compiler::new(toolchain, &project.settings, cache.as_deref());
    let mut inventory = compiler.run(&build.jobs, build.links, &Copies::of(run), &store)?;
    inventory.gaps.extend(build.gaps);
    omissions::store(&out, &inventory.gaps)?;
    inventory.faults.extend(build.faults);
    let why_empty = "the build compiled no C or C++; if it was up to date, clean it first".into();
    Ok(Gathered { project, inventory, cache, identity: hash_of(("build", std::env::current_dir()?)), why_empty })
}

pub fn report(paths: &[PathBuf], flags: &Overrides, copies: Copies) -> Result<Gathered> {
    let project = Project::of_current_folder(flags)?;
    project.start_threads();
    let paths = if paths.is_empty() { std::slice::from_ref(&project.settings.out) } else { paths };
    let mut inventory = load::load(paths, &copies)?;
    omissions::recall(paths, &mut inventory);
    let names: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
    let why_empty = format!("there are no current facts in {}; compile with the plugin first", names.join(", "));
    let identity = hash_of(absolute_paths(paths));
    let project = Project::of(inventory.units.iter().map(|unit| PathBuf::from(&unit.source)), None, flags)?;
    Ok(Gathered { cache: project.cache()?, project, inventory, identity, why_empty })
}
