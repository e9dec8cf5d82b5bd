//! Findings in the forms that people and review tools read.
//!
//! [`Report::new`] settles which findings count: it drops the suppressed ones and those in the baseline.
//! Every form is then a pure function of the report, so equal findings give equal bytes.

mod baseline;
mod code_quality;
mod fingerprint;
mod html;
mod limits;
mod paths;
mod sarif;
mod source;
mod summary;
mod suppression;
mod terminal;
mod tokens;

use std::collections::BTreeMap;
use std::path::PathBuf;

use catapult_engine::{Analysis, Cut, Finding, Place};
use catapult_spec::{Level, Rule};

pub use baseline::{Baseline, BaselineError};
pub use fingerprint::Fingerprint;
pub use limits::Limits;
pub use paths::repository_root;

use paths::Root;
use source::Sources;
use suppression::Suppressions;

#[derive(Clone, Debug, Default)]
pub struct ReportOptions<'a> {
    /// What paths are relative to: see [`repository_root`].
    pub root: PathBuf,
    pub ignore: Vec<Ignore>,
    /// The folder that the patterns in `ignore` are relative to, if it is not the root.
    pub ignore_base: Option<PathBuf>,
    pub baseline: Option<&'a Baseline>,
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

/// A finding that counts.
#[derive(Clone, Debug)]
pub struct Entry {
    pub finding: Finding,
    pub level: Level,
    pub fingerprint: Fingerprint,
}

pub struct Report {
    entries: Vec<Entry>,
    /// The rules that have findings, by id.
    rules: BTreeMap<String, Rule>,
    cuts: Vec<Cut>,
    notices: Vec<Notice>,
    suppressed: usize,
    in_baseline: usize,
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

        let spot = |place: &Place| (root.locate(&place.file), place.line, place.column);
        let mut findings: Vec<&Finding> = analysis.findings.iter().collect();
        findings.sort_by_cached_key(|&finding| (spot(&finding.place), &finding.rule, spot(finding.outermost_place())));
        let mut suppressions = Suppressions::new(options, &sources, &mut notices);
        findings.retain(|finding| !suppressions.cover(finding, &used[&finding.rule]));
        let suppressed = analysis.findings.len() - findings.len();
        // The instances of a template, or a header reached through a link, share one defect.
        findings.dedup_by(|a, b| {
            let [first, second] =
                [*a, *b].map(|finding| (&finding.rule, spot(&finding.place), spot(finding.outermost_place())));
            a.place.line > 0 && first == second && fingerprint::same_function(a, b)
        });

        let fingerprints = fingerprint::assign(&findings, &root, &sources);
        let is_old = options.baseline.map(|baseline| baseline.recognize(&fingerprints)).unwrap_or_default();
        let entries: Vec<Entry> = (findings.iter().zip(fingerprints).enumerate())
            .filter(|(index, _)| is_old.get(*index) != Some(&true))
            .map(|(_, (&finding, fingerprint))| Entry {
                finding: finding.clone(),
                level: used[&finding.rule].level,
                fingerprint,
            })
            .collect();
        used.retain(|id, _| entries.iter().any(|entry| entry.finding.rule == *id));

        for notice in &mut notices {
            notice.message = root.strip_from(&notice.message);
        }
        notices.sort_by(|a, b| b.level.cmp(&a.level).then_with(|| a.cmp(b)));
        notices.dedup();

        Report {
            in_baseline: findings.len() - entries.len(),
            entries,
            rules: used,
            cuts: analysis.cuts.clone(),
            notices,
            suppressed,
            units: options.units,
            functions: analysis.stats.functions,
            limits: options.limits,
            root,
            sources,
        }
    }

    /// The findings that are neither suppressed nor in the baseline, by file and line.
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

    /// The closing lines: notices, what was cut, and findings by rule. Ends with a newline.
    pub fn summary(&self) -> String {
        summary::render(self)
    }
}

/// A finding whose rule is not given, as when it was stored by another run, is still reported.
fn rules_of(findings: &[Finding], rules: &[Rule]) -> BTreeMap<String, Rule> {
    let mut used = BTreeMap::new();
    for finding in findings {
        used.entry(finding.rule.clone()).or_insert_with(|| {
            let known = rules.iter().find(|rule| rule.id == finding.rule);
            known.cloned().unwrap_or_else(|| Rule { id: finding.rule.clone(), ..Rule::default() })
        });
    }
    used
}

/// As SARIF and compilers spell it.
pub fn level_name(level: Level) -> &'static str {
    match level {
        Level::Note => "note",
        Level::Warning => "warning",
        Level::Error => "error",
    }
}

/// With no line to point at, the message has to name the function.
fn full_message(finding: &Finding) -> String {
    if finding.place.line == 0 && !finding.place.function.is_empty() {
        format!("{} (in '{}')", finding.message, finding.place.function)
    } else {
        finding.message.clone()
    }
}

fn cut_message(cut: &Cut) -> String {
    format!("the analysis of '{}' was cut short: {}", cut.place.function, cut.reason)
}
