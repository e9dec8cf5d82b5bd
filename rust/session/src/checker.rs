//! Settings made ready for use, so that the plugin and the command line judge findings alike.

use crate::Settings;
use catapult_engine::{Analysis, Options};
use catapult_ir::Unit;
use catapult_report::{Baseline, Notice, Report, ReportOptions};
use catapult_spec::{Rule, Spec};
use rustc_hash::FxHashSet;
use std::error::Error;
use std::path::PathBuf;

pub struct Checker<'a> {
    settings: &'a Settings,
    pub spec: Spec,
    /// Other roots that the baseline may have been written under.
    pub former_roots: Vec<PathBuf>,
    baseline: Option<Baseline>,
    /// The ids of the rules in `spec` that the user did not select.
    unwanted: Vec<String>,
}

impl<'a> Checker<'a> {
    /// Reads the specs and the baseline.
    pub fn new(settings: &'a Settings) -> Result<Self, Box<dyn Error + Send + Sync>> {
        Self::for_names(settings, &|_| true)
    }

    /// Reads only the built-in models that this unit can use.
    pub fn for_unit(settings: &'a Settings, unit: &Unit) -> Result<Self, Box<dyn Error + Send + Sync>> {
        let names: FxHashSet<&str> = unit.symbols.iter().flat_map(|symbol| [&*symbol.name, &*symbol.display]).collect();
        Self::for_names(settings, &|name| names.contains(name))
    }

    fn for_names(
        settings: &'a Settings,
        is_named: &dyn Fn(&str) -> bool,
    ) -> Result<Self, Box<dyn Error + Send + Sync>> {
        let baseline = settings.baseline.as_deref().map(Baseline::read).transpose()?;
        let library = settings.library()?;
        let mut spec = library.select_for(&settings.selection, is_named)?;
        let (rules, unwanted) = with_partners(&spec.rules, library.rules());
        spec.rules = rules;
        Ok(Self { settings, spec, former_roots: Vec::new(), baseline, unwanted })
    }

    /// What the settings ask of the engine, with `threads` where they name no number.
    pub fn options(&self, threads: usize) -> Options<'a> {
        Options {
            plan: self.settings.plan,
            threads: self.settings.threads.unwrap_or(threads),
            min_confidence: self.settings.min_confidence,
            ignored_doubts: &self.settings.ignored_doubts,
            ..Options::default()
        }
    }

    /// Paths are relative to the `repository`, or else to the settings' folder, or else to the current one.
    pub fn report(
        &self,
        mut analysis: Analysis,
        repository: Option<PathBuf>,
        units: usize,
        notices: Vec<Notice>,
    ) -> Report {
        analysis.findings.retain(|finding| !self.unwanted.contains(&finding.rule));
        // Analyses of single units are joined in any order, and repeat what they find in headers.
        analysis.findings.sort();
        analysis.findings.dedup();
        analysis.cuts.sort();
        analysis.cuts.dedup();

        let options = ReportOptions {
            root: repository.or_else(|| self.settings.root.clone()).unwrap_or_else(|| ".".into()),
            former_roots: self.former_roots.clone(),
            ignore: self.settings.ignore.clone(),
            ignore_base: self.settings.root.clone(),
            baseline: self.baseline.as_ref(),
            min_confidence: self.settings.min_confidence,
            assume_allocation_succeeds: self.settings.assume_allocation_succeeds,
            notices,
            units,
            ..ReportOptions::default()
        };
        Report::new(&analysis, &self.spec.rules, &options)
    }
}

/// The rules to search for, and the ids of those among them that are not selected.
///
/// The search for `null-deref` finds the `unchecked-alloc` behind a wrapper. So that a finding's rule does not depend on
/// the selection, either brings in the other.
fn with_partners(selected: &[Rule], all: &[Rule]) -> (Vec<Rule>, Vec<String>) {
    let is_selected = |rule: &Rule| selected.iter().any(|other| other.id == rule.id);
    let is_partner = |rule: &Rule| {
        selected
            .iter()
            .any(|other| rule.yields_failed_allocations_to(other) || other.yields_failed_allocations_to(rule))
    };
    let rules: Vec<Rule> = all.iter().filter(|rule| is_selected(rule) || is_partner(rule)).cloned().collect();
    let unwanted = rules.iter().filter(|rule| !is_selected(rule)).map(|rule| rule.id.clone()).collect();
    (rules, unwanted)
}
