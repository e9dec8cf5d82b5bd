//! Settings made ready for use, so that the plugin and the command line judge findings alike.

use crate::Settings;
use catapult_engine::{Analysis, Options};
use catapult_report::{Baseline, Notice, Report, ReportOptions};
use catapult_spec::Spec;

use std::error::Error;
use std::path::PathBuf;

pub struct Checker<'a> {
    settings: &'a Settings,
    pub spec: Spec,
    /// Other roots that the baseline may have been written under.
    pub former_roots: Vec<PathBuf>,
    baseline: Option<Baseline>,
}

impl<'a> Checker<'a> {
    /// Reads the specs and the baseline.
    pub fn new(settings: &'a Settings) -> Result<Self, Box<dyn Error + Send + Sync>> {
        let baseline = settings.baseline.as_deref().map(Baseline::read).transpose()?;
        Ok(Self { settings, spec: settings.spec()?, former_roots: Vec::new(), baseline })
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
