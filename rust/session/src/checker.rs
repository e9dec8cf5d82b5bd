//! Settings made ready for use, so that the plugin and the command line judge findings alike.

use crate::Settings;
use catapult_engine::Analysis;
use catapult_report::{Baseline, Notice, Report, ReportOptions};
use catapult_spec::Spec;

use std::error::Error;
use std::path::PathBuf;

pub struct Checker<'a> {
    settings: &'a Settings,
    pub spec: Spec,
    baseline: Option<Baseline>,
}

impl<'a> Checker<'a> {
    /// Reads the specs and the baseline.
    pub fn new(settings: &'a Settings) -> Result<Self, Box<dyn Error + Send + Sync>> {
        let baseline = settings.baseline.as_deref().map(Baseline::read).transpose()?;
        Ok(Self { settings, spec: settings.spec()?, baseline })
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
            ignore: self.settings.ignore.clone(),
            ignore_base: self.settings.root.clone(),
            baseline: self.baseline.as_ref(),
            notices,
            units,
            ..ReportOptions::default()
        };
        Report::new(&analysis, &self.spec.rules, &options)
    }
}
