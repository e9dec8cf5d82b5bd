//! The `catapult` command.

mod analyze;
mod arguments;
mod compile;
mod console;
mod copies;
mod describe;
mod dump;
mod gather;
mod infer;
mod interrupt;
mod inventory;
mod load;
mod observe;
mod omissions;
mod project;
mod why;

use anyhow::Result;
use arguments::{Action, Arguments, Rules};
use clap::Parser;
use copies::Copies;
use project::Project;
use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const FOUND: u8 = 1;
const COULD_NOT: u8 = 2;

fn main() -> ExitCode {
    let action = Arguments::parse().action;
    let outcome = std::panic::catch_unwind(|| run(action));
    interrupt::checkpoint();
    interrupt::remove_scratch_folder();
    ExitCode::from(match outcome {
        Ok(Ok(code)) => code,
        Ok(Err(error)) => {
            console::error(format_args!("{error:#}"));
            COULD_NOT
        }
        Err(_) => COULD_NOT,
    })
}

fn run(action: Action) -> Result<u8> {
    interrupt::watch()?;
    let settings = |rules: Rules| Project::of_current_folder(&rules.overrides()).map(|project| project.settings);
    let text = match action {
        Action::Check { sources, run } => {
            return analyze::run(gather::check(&sources, &run.overrides(), Copies::of(&run))?, &run);
        }
        Action::Build { command, run } => return analyze::run(gather::build(&command, &run)?, &run),
        Action::Report { paths, run } => {
            return analyze::run(gather::report(&paths, &run.overrides(), Copies::of(&run))?, &run);
        }
        Action::Infer { sources, output, rules } => return infer::run(&sources, &output, &rules.overrides()),
        Action::Rules { rules } => describe::rules(&settings(rules)?)?.into_bytes(),
        Action::Explain { rule, rules } => describe::explain(&settings(rules)?, &rule)?.into_bytes(),
        Action::Plan { rules } => describe::plan(&settings(rules)?)?.into_bytes(),
        Action::Dump { sources, view, function, rules } => {
            dump::run(&sources, view, function.as_deref(), rules.overrides())?.into_bytes()
        }
        Action::Man => describe::manual_page()?,
        Action::Completions { shell } => describe::completions(shell),
    };
    console::print(text).map(|()| 0)
}
