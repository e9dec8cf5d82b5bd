//! Settings: `catapult.toml`, overridden by `CATAPULT_*` variables, and then by flags.

mod doubts;
mod entry;
mod file;
mod functions;
mod overrides;

pub use overrides::Overrides;

use catapult_engine::{Confidence, PlanKind};
use catapult_report::Ignore;
use catapult_spec::{Error, Layer, Library, Selection, Source, Spec};
use doubts::check_doubt;
use std::ffi::OsString;
use std::ops::Range;
use std::path::{Path, PathBuf};

const FILE_NAME: &str = "catapult.toml";
pub const MOST_THREADS: usize = 4096;

/// Which module the plugin reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stage {
    /// The one at the start of the pipeline, where the optimizer has erased no defect.
    #[default]
    Early,
    Optimized,
}

/// Where facts and summaries are kept between runs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Cache {
    /// In the output folder.
    #[default]
    Default,
    Off,
    /// In this folder.
    At(PathBuf),
}

/// Paths from the file are absolute; those from variables and flags are as given.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    /// The folder of the settings file, if there is one.
    pub root: Option<PathBuf>,
    pub selection: Selection,
    pub specs: Vec<PathBuf>,
    pub out: PathBuf,
    pub stage: Stage,
    pub embed: bool,
    pub plan: PlanKind,
    pub baseline: Option<PathBuf>,
    pub min_confidence: Confidence,
    /// The reasons for doubt that lower no confidence.
    pub ignored_doubts: Vec<String>,
    /// Findings that need an allocation to fail are left out.
    pub assume_allocation_succeeds: bool,
    /// Findings make the compile fail.
    pub fail_on_findings: bool,
    /// The patterns are relative to `root`.
    pub ignore: Vec<Ignore>,
    /// `None` leaves it to the caller; 0 is one for each core.
    pub threads: Option<usize>,
    /// The plugin writes facts and analyzes nothing.
    pub facts_only: bool,
    pub cache: Cache,
    /// The command line fails if any code was not analyzed.
    pub strict: bool,
    /// The command line runs each compiler of a build, to learn its headers and defaults.
    pub ask_compilers: bool,
    written: Option<Written>,
}

/// What the file says that can be checked only when the specs are read.
#[derive(Clone, Debug, PartialEq)]
struct Written {
    source: Source,
    /// The file's tables of functions and its `spec`, in the spec language.
    specs: Vec<Source>,
    spec_files: Vec<(PathBuf, Range<usize>)>,
    rule_names: Vec<(String, Range<usize>)>,
}

impl Settings {
    /// Looks for `catapult.toml` from `start`, a source file or a folder, upward.
    pub fn load(start: &Path, flags: &Overrides) -> Result<Settings, Error> {
        Settings::load_with(start, &|name| std::env::var_os(name), flags)
    }

    /// As [`Settings::load`], with these variables in place of the process's.
    pub fn load_with(
        start: &Path,
        variable: &dyn Fn(&str) -> Option<OsString>,
        flags: &Overrides,
    ) -> Result<Settings, Error> {
        let variables = Overrides::from_variables(variable)?;
        variables.ignored_doubts.iter().chain(&flags.ignored_doubts).try_for_each(|name| check_doubt(name))?;
        let named = flags.settings.as_ref().or(variables.settings.as_ref());
        let mut settings = match named.map(|path| absolute(path)).or_else(|| Settings::find_file(start)) {
            Some(path) => Settings::parse(Source::read(&path)?, path.parent().unwrap_or(&path))?,
            None => Settings::without_file(),
        };
        settings.apply(variables);
        settings.apply(flags.clone());
        Ok(settings)
    }

    /// The nearest `catapult.toml` from `start` upward.
    pub fn find_file(start: &Path) -> Option<PathBuf> {
        absolute(start).ancestors().map(|folder| folder.join(FILE_NAME)).find(|path| path.is_file())
    }

    /// The settings of one file, which lies in `root`.
    pub fn parse(source: Source, root: &Path) -> Result<Settings, Error> {
        file::parse(source, root)
    }

    /// The built-in rules and models and the user's, with every rule, selected or not.
    pub fn library(&self) -> Result<Library, Error> {
        let mut library = Library::builtin();
        if let Some(written) = &self.written {
            for (path, span) in &written.spec_files {
                library.add_source(Source::read(path).map_err(|error| error.at(&written.source, span.clone()))?)?;
            }
            for source in &written.specs {
                library.add_source(source.clone())?;
            }
        }
        for path in self.specs.iter().skip(self.written.as_ref().map_or(0, |written| written.spec_files.len())) {
            library.add_source(Source::read(path)?)?;
        }
        if let Some(written) = &self.written {
            for (name, span) in &written.rule_names {
                library.resolve(name).map_err(|error| error.at(&written.source, span.clone()))?;
            }
        }
        Ok(library)
    }

    /// The selected rules, and all models.
    pub fn spec(&self) -> Result<Spec, Error> {
        self.library()?.select(&self.selection)
    }

    fn without_file() -> Settings {
        Settings { out: PathBuf::from("catapult-out"), ask_compilers: true, ..Settings::default() }
    }

    fn apply(&mut self, overrides: Overrides) {
        let only = Some(overrides.rules).filter(|names| !names.is_empty());
        self.selection.layers.push(Layer { only, enable: overrides.enable, disable: overrides.disable });
        self.specs.extend(overrides.specs);
        self.baseline = overrides.baseline.or(self.baseline.take());
        replace(&mut self.min_confidence, overrides.min_confidence);
        self.ignored_doubts.extend(overrides.ignored_doubts);
        replace(&mut self.assume_allocation_succeeds, overrides.assume_allocation_succeeds);
        self.threads = overrides.threads.or(self.threads);
        replace(&mut self.out, overrides.out);
        replace(&mut self.stage, overrides.stage);
        replace(&mut self.embed, overrides.embed);
        replace(&mut self.plan, overrides.plan);
        replace(&mut self.fail_on_findings, overrides.fail_on_findings);
        replace(&mut self.facts_only, overrides.facts_only);
        replace(&mut self.cache, overrides.cache);
        replace(&mut self.strict, overrides.strict);
        replace(&mut self.ask_compilers, overrides.ask_compilers);
    }
}

fn replace<T>(setting: &mut T, value: Option<T>) {
    if let Some(value) = value {
        *setting = value;
    }
}

fn absolute(path: &Path) -> PathBuf {
    crate::output::absolute(Path::new("."), path)
}

const STAGES: &[(&str, Stage)] = &[("early", Stage::Early), ("default", Stage::Early), ("optimized", Stage::Optimized)];

const PLANS: &[(&str, PlanKind)] =
    &[("none", PlanKind::None), ("traversal", PlanKind::Traversal), ("full", PlanKind::Full)];

const CONFIDENCES: &[(&str, Confidence)] =
    &[("high", Confidence::High), ("medium", Confidence::Medium), ("low", Confidence::Low)];

/// The value that `word` names, for the setting called `setting`.
fn choose<T: Copy>(setting: &str, word: &str, choices: &[(&str, T)]) -> Result<T, Error> {
    let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
    found.map(|(_, value)| *value).ok_or_else(|| {
        Error::new(format!("`{setting}` cannot be `{word}`")).suggesting(word, choices.iter().map(|(name, _)| *name))
    })
}

/// `"a, b"` as `a` and `b`.
fn split_names(list: &str) -> impl Iterator<Item = &str> {
    list.split(|c: char| c == ',' || c.is_whitespace()).filter(|name| !name.is_empty())
}
