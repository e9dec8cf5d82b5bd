//! One layer of settings, and reading it from `CATAPULT_*` variables.

use super::{CONFIDENCES, Cache, MOST_THREADS, PLANS, STAGES, Stage, choose, split_names};
use catapult_engine::{Confidence, PlanKind};
use catapult_spec::Error;
use std::ffi::OsString;
use std::path::PathBuf;

/// What flags or variables say. `None` and empty lists leave a setting as it was.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Overrides {
    /// The settings file, in place of the one found upward.
    pub settings: Option<PathBuf>,
    /// Only these rules, whatever earlier layers chose.
    pub rules: Vec<String>,
    pub enable: Vec<String>,
    pub disable: Vec<String>,
    /// Read after those of earlier layers.
    pub specs: Vec<PathBuf>,
    pub out: Option<PathBuf>,
    pub stage: Option<Stage>,
    pub embed: Option<bool>,
    pub plan: Option<PlanKind>,
    pub baseline: Option<PathBuf>,
    pub min_confidence: Option<Confidence>,
    /// Added to those of earlier layers.
    pub ignored_doubts: Vec<String>,
    pub assume_allocation_succeeds: Option<bool>,
    pub fail_on_findings: Option<bool>,
    pub threads: Option<usize>,
    pub facts_only: Option<bool>,
    pub cache: Option<Cache>,
    pub strict: Option<bool>,
    pub ask_compilers: Option<bool>,
}

const SWITCHES: &[(&str, bool)] = &[
    ("1", true),
    ("0", false),
    ("true", true),
    ("false", false),
    ("yes", true),
    ("no", false),
    ("on", true),
    ("off", false),
];

impl Overrides {
    pub(super) fn from_variables(lookup: &dyn Fn(&str) -> Option<OsString>) -> Result<Overrides, Error> {
        let variables = Variables(lookup);
        let cache = match variables.choice("CATAPULT_CACHE", SWITCHES) {
            Ok(switch) => switch.map(|is_on| if is_on { Cache::Default } else { Cache::Off }),
            Err(_) => variables.path("CATAPULT_CACHE").map(Cache::At),
        };
        let lists = ["CATAPULT_SPECS", "CATAPULT_SPEC"].into_iter().filter_map(|name| variables.get(name));
        let specs = lists.flat_map(|list| std::env::split_paths(&list).collect::<Vec<_>>());
        Ok(Overrides {
            settings: variables.path("CATAPULT_SETTINGS"),
            rules: variables.names("CATAPULT_RULES"),
            enable: variables.names("CATAPULT_ENABLE"),
            disable: variables.names("CATAPULT_DISABLE"),
            specs: specs.filter(|path| !path.as_os_str().is_empty()).collect(),
            out: variables.path("CATAPULT_OUT"),
            stage: variables.choice("CATAPULT_STAGE", STAGES)?,
            embed: variables.choice("CATAPULT_EMBED", SWITCHES)?,
            plan: variables.choice("CATAPULT_PLAN", PLANS)?,
            baseline: variables.path("CATAPULT_BASELINE"),
            min_confidence: variables.choice("CATAPULT_MIN_CONFIDENCE", CONFIDENCES)?,
            ignored_doubts: variables.names("CATAPULT_IGNORE_DOUBT"),
            assume_allocation_succeeds: variables.choice("CATAPULT_ASSUME_ALLOCATION_SUCCEEDS", SWITCHES)?,
            fail_on_findings: variables.choice("CATAPULT_FAIL_ON_FINDINGS", SWITCHES)?,
            threads: variables.number("CATAPULT_THREADS", MOST_THREADS)?,
            facts_only: variables.choice("CATAPULT_FACTS_ONLY", SWITCHES)?,
            cache,
            strict: variables.choice("CATAPULT_STRICT", SWITCHES)?,
            ask_compilers: variables.choice("CATAPULT_ASK_COMPILERS", SWITCHES)?,
        })
    }
}

struct Variables<'a>(&'a dyn Fn(&str) -> Option<OsString>);

impl Variables<'_> {
    /// An empty variable counts as unset.
    fn get(&self, name: &str) -> Option<OsString> {
        self.0(name).filter(|value| !value.is_empty())
    }

    fn text(&self, name: &str) -> Option<String> {
        self.get(name).map(|value| value.to_string_lossy().trim().to_owned())
    }

    fn path(&self, name: &str) -> Option<PathBuf> {
        self.get(name).map(PathBuf::from)
    }

    fn names(&self, name: &str) -> Vec<String> {
        split_names(&self.text(name).unwrap_or_default()).map(str::to_owned).collect()
    }

    fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> Result<Option<T>, Error> {
        self.text(name).map(|word| choose(name, &word, choices)).transpose()
    }

    fn number(&self, name: &str, most: usize) -> Result<Option<usize>, Error> {
        let parse = |text: String| {
            let number = text.parse().ok().filter(|&number| number <= most);
            number.ok_or_else(|| Error::new(format!("`{name}` is `{text}`, not a number from 0 to {most}")))
        };
        self.text(name).map(parse).transpose()
    }
}
