//! Findings in the forms that people and review tools read.
//!
//! [`Report::new`] settles which findings count: it drops the suppressed ones, those in the baseline and those
//! below the minimum confidence.
//! The forms for files are then a function of the report and the sources, so equal findings give equal bytes.

mod baseline;
mod blind_spots;
mod caveats;
mod code_quality;
mod fingerprint;
mod groups;
mod harm;
mod html;
mod limits;
mod paths;
mod sarif;
mod selection;
mod source;
mod summary;
mod suppression;
mod terminal;
mod tokens;
mod why;

use std::collections::BTreeMap;
use std::path::PathBuf;

use catapult_engine::{Analysis, Answer, BlindSpot, Confidence, Cut, Finding, Traffic};
use catapult_spec::{Level, Rule};

pub use baseline::{Baseline, BaselineError};
pub use caveats::caveats;
pub use fingerprint::Fingerprint;
pub use limits::Limits;
pub use paths::repository_root;
pub use why::remarks_on;

use paths::Root;
use selection::{LeftOut, Selection};
use source::Sources;
use suppression::Suppressions;

#[derive(Clone, Debug, Default)]
pub struct ReportOptions<'a> {
    /// What paths are relative to: see [`repository_root`].
    pub root: PathBuf,
    /// Other roots that the baseline may have been written under.
    pub former_roots: Vec<PathBuf>,
    pub ignore: Vec<Ignore>,
    /// The folder that the patterns in `ignore` are relative to, if it is not the root.
    pub ignore_base: Option<PathBuf>,
    pub baseline: Option<&'a Baseline>,
    /// Findings below it are only counted.
    pub min_confidence: Confidence,
    /// Findings that need an allocation to fail are left out.
    pub assume_allocation_succeeds: bool,
    pub notices: Vec<Notice>,
    /// How many units were analyzed, for the summary.
    pub units: usize,
    pub limits: Limits,
}

/// Files whose findings are dropped.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Ignore {
    /// Patterns as in `.gitignore`.
    pub paths: Vec<String>,
    /// Names for [`Rule::answers_to`]. Empty means every rule.
    pub rules: Vec<String>,
}

/// Something about the run that its reader must know, such as a unit that failed to compile.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Notice {
    /// [`Level::Error`] marks the run as unsuccessful in SARIF.
    pub level: Level,
    /// An absolute path.
    pub file: Option<String>,
    pub message: String,
}

impl Notice {
    /// Begins the message about a file that could not be analyzed. The list of blind spots picks those notices out.
    pub const NOT_ANALYZED: &str = "not analyzed: ";
}

/// A finding that counts.
#[derive(Clone, Debug)]
pub struct Entry {
    pub finding: Finding,
    pub level: Level,
    pub fingerprint: Fingerprint,
    /// Its place among all by file and line. Files for tools keep that order, so that a stored one changes little.
    source_order: usize,
}

pub struct Report {
    entries: Vec<Entry>,
    /// The rules that have findings, by id.
    rules: BTreeMap<String, Rule>,
    cuts: Vec<Cut>,
    /// The rules that had next to nothing to follow.
    starved: Vec<(String, Traffic)>,
    answers: Vec<Answer>,
    blind_spots: Vec<BlindSpot>,
    notices: Vec<Notice>,
    left_out: LeftOut,
    units: usize,
    functions: u64,
    limits: Limits,
    root: Root,
    sources: Sources,
}

impl Report {
    /// Reads only the source files that findings pass through.
    pub fn new(analysis: &Analysis, rules: &[Rule], options: &ReportOptions) -> Report {
        let root = Root::new(&options.root);
        let sources = Sources::default();
        let mut notices = options.notices.clone();
        let mut used = rules_of(&analysis.findings, rules);

        let mut suppressions = Suppressions::new(options, &sources, &used, &mut notices);
        let Selection { entries, left_out } =
            selection::select(&analysis.findings, &used, options, &mut suppressions, (&root, &sources));
        let answers = why::complete(analysis, &entries, options, &mut suppressions);
        used.retain(|id, _| entries.iter().any(|entry| entry.finding.rule == *id));

        for notice in &mut notices {
            notice.message = root.strip_from(&notice.message);
        }
        notices.sort_by(|a, b| b.level.cmp(&a.level).then_with(|| a.cmp(b)));
        notices.dedup();

        Report {
            entries,
            rules: used,
            cuts: analysis.cuts.clone(),
            starved: analysis.census.clone().into_iter().filter(|(_, traffic)| traffic.is_starved()).collect(),
            answers,
            blind_spots: blind_spots::ranked(&analysis.blind_spots),
            notices,
            left_out,
            units: options.units,
            functions: analysis.stats.functions,
            limits: options.limits,
            root,
            sources,
        }
    }

    /// The findings that count, by harm and confidence and then by file and line. Those that need an allocation to
    /// fail come last.
    pub fn findings(&self) -> &[Entry] {
        &self.entries
    }

    /// A SARIF 2.1.0 log of one run. It also serves as a baseline.
    pub fn sarif(&self) -> String {
        sarif::render(self).0
    }

    /// How many findings [`Report::sarif`] leaves out to stay within [`Limits`].
    pub fn left_out_of_sarif(&self) -> usize {
        if self.entries.is_empty() { 0 } else { sarif::render(self).1 }
    }

    /// One page that needs no other file.
    pub fn html(&self) -> String {
        html::render(self)
    }

    /// GitLab's Code Quality JSON.
    pub fn code_quality(&self) -> String {
        code_quality::render(self)
    }

    /// Each finding with its numbered path drawn on the source. Empty when there are none.
    pub fn terminal(&self, color: bool) -> String {
        terminal::render(self, color)
    }

    /// For the lines that the analysis was asked about, in their order.
    pub fn answers(&self) -> &[Answer] {
        &self.answers
    }

    /// Where the analysis lost track, worst first, as text that is a valid `catapult.toml`.
    pub fn blind_spots(&self) -> String {
        blind_spots::render(self)
    }

    /// The closing lines: notices, what was cut, and findings by rule. Ends with a newline.
    pub fn summary(&self) -> String {
        summary::render(self)
    }
}

/// A rule that is not given, such as a finding's former one, gets a blank description.
fn rules_of(findings: &[Finding], rules: &[Rule]) -> BTreeMap<String, Rule> {
    let mut used = BTreeMap::new();
    let formers = findings.iter().flat_map(|finding| &finding.formerly).map(|former| &former.rule);
    for id in findings.iter().map(|finding| &finding.rule).chain(formers) {
        used.entry(id.clone()).or_insert_with(|| {
            let known = rules.iter().find(|rule| rule.id == *id);
            known.cloned().unwrap_or_else(|| Rule { id: id.clone(), ..Rule::default() })
        });
    }
    used
}

/// As SARIF and compilers spell it.
pub fn level_name(level: Level) -> &'static str {
    level.name()
}

/// With no line to point at, the message has to name the function.
fn full_message(finding: &Finding) -> String {
    if finding.place.line == 0 && !finding.place.function.is_empty() {
        format!("{} (in '{}')", finding.message, finding.place.function)
    } else {
        finding.message.clone()
    }
}

pub fn cut_message(cut: &Cut) -> String {
    format!("the analysis of '{}' was cut short: {}", cut.place.function, cut.reason)
}
