//! Runs a build and learns its commands, whatever it calls its compilers and wherever it finds them.

mod build;
mod journal;
mod step;
mod unseen;

pub use build::Build;

use crate::compile::command::{LAUNCHERS, SEARCH_VARIABLES};
use crate::compile::toolchain::Toolchain;
use crate::interrupt;
use crate::inventory::Gap;
use anyhow::{Context, Result, ensure};
use journal::Journal;
use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const OBSERVER: &str = include_str!("observer.c");
const TOOLS: &[&str] = &["cc", "c++", "gcc", "g++", "clang", "clang++", "ar"];

/// Runs `words`, and returns all that it and earlier builds in this folder have made.
pub fn run(words: &[OsString], toolchain: &Toolchain, out: &Path, stdout: Stdio) -> Result<Build> {
    let (program, arguments) = words.split_first().context("there is no command to run")?;
    let journal = Journal::open(out).with_context(|| format!("cannot write to {}", out.display()))?;
    let fault_file = interrupt::scratch_folder()?.join("fault");
    let fault = File::create(&fault_file).with_context(|| format!("cannot write {}", fault_file.display()))?;
    let status = interrupt::status(
        Command::new(program)
            .args(arguments)
            .stdout(stdout)
            .env("CATAPULT_JOURNAL", journal.folder())
            .env("CATAPULT_JOURNAL_FAULT", &fault_file)
            .env("LD_PRELOAD", prepended("LD_PRELOAD", build_observer(toolchain)?.into()))
            // Otherwise a sanitized program that the build runs refuses to start beside the observer.
            .env("ASAN_OPTIONS", prepended("ASAN_OPTIONS", "verify_asan_link_order=0".into())),
    );
    let status = status.with_context(|| format!("cannot run {}", program.display()))?;
    let mut build = Build::from_entries(journal.entries()?, &std::env::current_dir()?);
    let mut fail = |reason| build.faults.push(Gap { path: PathBuf::new(), reason });
    if let Ok(number @ 1..) = i32::try_from(fault.metadata()?.len()) {
        let cause = std::io::Error::from_raw_os_error(number);
        fail(format!("some commands of the build could not be recorded in {}: {cause}", out.display()));
    }
    if !status.success() {
        fail(format!("the build failed ({status})"));
    }
    Ok(build)
}

fn prepended(variable: &str, mut value: OsString) -> OsString {
    if let Some(rest) = std::env::var_os(variable) {
        value.push(":");
        value.push(rest);
    }
    value
}

/// Compiled on the spot, so that it suits the C library of this machine and there is no file to install.
fn build_observer(toolchain: &Toolchain) -> Result<PathBuf> {
    let scratch = interrupt::scratch_folder()?;
    let (source, library) = (scratch.join("observer.c"), scratch.join("observer.so"));
    ensure!(
        !library.to_string_lossy().contains([' ', ':']),
        "nothing can be preloaded from {}; set TMPDIR to a folder with no space or colon in its path",
        scratch.display()
    );
    std::fs::write(&source, OBSERVER).with_context(|| format!("cannot write {}", source.display()))?;
    let launchers = LAUNCHERS.iter().filter(|&&launcher| launcher != "env");
    let quoted = |name: &&str| format!("\"{name}\",");
    let tools: String = TOOLS.iter().chain(launchers).map(quoted).collect();
    let variables: String = SEARCH_VARIABLES.iter().chain(&["PATH"]).map(quoted).collect();
    let mut clang = Command::new(toolchain.clang());
    clang.args(["-shared", "-fPIC", &format!("-DTOOLS={tools}"), &format!("-DVARIABLES={variables}"), "-o"]);
    clang.args([&library, &source]);
    let output =
        interrupt::output(&mut clang).with_context(|| format!("cannot run {}", toolchain.clang().display()))?;
    ensure!(output.status.success(), "cannot compile the observer: {}", String::from_utf8_lossy(&output.stderr).trim());
    Ok(library)
}
