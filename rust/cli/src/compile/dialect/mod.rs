//! Makes Clang read a source as the build's own compiler does, by asking that compiler once.

mod headers;
mod machine;

use super::answer::Answer;
use super::command::{Driver, Job};
use super::toolchain::programs_named;
use crate::console;
use anyhow::{Context, Result, ensure};
use headers::Headers;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, Mutex};

/// The options that change a compiler's answer. No other is passed on, so it writes no file and loads no plugin.
/// A GCC that makes position-independent code by default refuses `-mcmodel=kernel` without `-fno-PIE`.
const ASKED_WITH: &[&str] = &[
    "-m",
    "-EB",
    "-EL",
    "--target",
    "-target",
    "-nostdinc",
    "-nostdlibinc",
    "-stdlib",
    "--stdlib",
    "-fno-PIE",
    "-fno-pie",
];
const ASKED_WITH_PATH: &[&str] = &["--sysroot", "-isysroot", "--gcc-toolchain", "--gcc-install-dir"];

/// The flags that stand for one compiler's defaults.
#[derive(Default, Hash)]
pub struct Dialect {
    /// They come first, so that the build's own flags override them.
    defaults: Vec<Vec<String>>,
    /// Gives `__GNUC__` the value that it has in the build's GCC.
    pub gnu_version: Option<String>,
    headers: Option<Headers>,
}

impl Dialect {
    pub fn around(&self, flags: &[Vec<String>]) -> Vec<Vec<String>> {
        let (before, after) = self.headers.as_ref().map(Headers::flags).unwrap_or_default();
        let mut all = [&self.defaults, &before, flags, &after].concat();
        // Clang 16 refuses these two extensions of RISC-V, which only add instructions for assembly.
        for flag in all.iter_mut().flatten().filter(|flag| flag.starts_with("-march=rv")) {
            *flag = flag.replace("_zicsr", "").replace("_zifencei", "");
        }
        all
    }

    /// For a compiler that cannot be asked.
    fn of_name(driver: &Driver) -> Self {
        let defaults = driver.target().map(|target| vec![format!("--target={target}")]);
        Self { defaults: defaults.into_iter().collect(), ..Self::default() }
    }

    fn of_answer(answer: &Answer, question: &Question, clangs_headers: Option<&Path>) -> Result<Self> {
        let version = ["__GNUC__", "__GNUC_MINOR__", "__GNUC_PATCHLEVEL__"].map(|name| answer.number(name));
        let gnu_version = match version {
            [Some(major), Some(minor), Some(patch)] if !answer.defines("__clang__") => {
                Some(format!("-fgnuc-version={major}.{minor}.{patch}"))
            }
            _ => None,
        };
        Ok(Self {
            defaults: machine::defaults(answer, &question.flags).into_iter().map(|flag| vec![flag]).collect(),
            headers: Some(Headers::new(answer, clangs_headers)?),
            gnu_version,
        })
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Question {
    /// As the build names it, if it is not found.
    program: PathBuf,
    language: &'static str,
    flags: Vec<String>,
    /// Only where a flag names a path, which may be relative.
    folder: Option<PathBuf>,
}

impl Question {
    fn new(job: &Job, driver: &Driver, language: &'static str) -> Self {
        let with = |starts: &[&str]| -> Vec<String> {
            let flags = job.flags.iter().filter(|flag| starts.iter().any(|start| flag[0].starts_with(start)));
            flags.flatten().cloned().collect()
        };
        let with_paths = [with(ASKED_WITH_PATH), driver.flags.clone()].concat();
        let search = driver.search_path.as_ref().map(Into::into).or_else(|| std::env::var_os("PATH"));
        let found = programs_named(driver.name.as_ref(), &job.folder, search.as_deref()).next();
        Self {
            program: found.unwrap_or_else(|| driver.name.clone().into()),
            language,
            folder: (!with_paths.is_empty()).then(|| job.folder.clone()),
            flags: [with(ASKED_WITH), with_paths].concat(),
        }
    }

    fn ask(&self) -> Result<Answer> {
        ensure!(self.program.is_absolute() && self.program.exists(), "it is not installed");
        let mut command = Command::new(&self.program);
        command.args(&self.flags).current_dir(self.folder.as_deref().unwrap_or(Path::new(".")));
        let answer = Answer::ask(&mut command, self.language)?;
        answer.line("Target: ").context("it does not answer as GCC and Clang do")?;
        Ok(answer)
    }
}

pub struct Dialects {
    /// The folder of the headers that come with the Clang that runs the plugin.
    clangs_headers: Option<PathBuf>,
    may_ask: bool,
    known: Mutex<BTreeMap<Question, Arc<Dialect>>>,
    silent: Mutex<BTreeSet<PathBuf>>,
}

impl Dialects {
    pub fn new(clangs_headers: Option<PathBuf>, may_ask: bool) -> Self {
        Self { clangs_headers, may_ask, known: Mutex::default(), silent: Mutex::default() }
    }

    pub fn of(&self, job: &Job) -> Result<Arc<Dialect>> {
        let (Some(driver), Some(language)) = (&job.driver, job.language()) else { return Ok(Arc::default()) };
        if !self.may_ask {
            return Ok(Arc::new(Dialect::of_name(driver)));
        }
        let question = Question::new(job, driver, language);
        // Held while the compiler answers, so that no other thread asks the same.
        let mut known = self.known.lock().unwrap();
        if let Some(dialect) = known.get(&question) {
            return Ok(dialect.clone());
        }
        let dialect = match question.ask() {
            Ok(answer) => Dialect::of_answer(&answer, &question, self.clangs_headers.as_deref())?,
            Err(error) => {
                if self.silent.lock().unwrap().insert(question.program.clone()) {
                    let name = &driver.name;
                    console::note(format_args!("using Clang's headers and defaults, as {name} gave none: {error:#}"));
                }
                Dialect::of_name(driver)
            }
        };
        Ok(known.entry(question).or_insert(Arc::new(dialect)).clone())
    }
}
