//! Findings that the code's authors have waved off. Marks are read from the source's text and not from
//! the compiler, so the plugin and the command line cannot disagree.

mod attributes;
mod comments;
mod ignored_paths;

use std::collections::HashMap;
use std::ops::RangeInclusive;

use catapult_engine::{Finding, Place};
use catapult_spec::Rule;

use crate::source::Sources;
use crate::{Notice, ReportOptions};
use ignored_paths::IgnoredPaths;

pub(crate) struct Suppressions<'a> {
    sources: &'a Sources,
    ignored: Vec<IgnoredPaths>,
    marks: HashMap<String, Vec<Mark>>,
}

impl<'a> Suppressions<'a> {
    pub fn new(options: &ReportOptions, sources: &'a Sources, notices: &mut Vec<Notice>) -> Self {
        let base = options.ignore_base.as_ref().unwrap_or(&options.root);
        let ignored = options.ignore.iter().map(|ignore| IgnoredPaths::new(base, ignore, notices)).collect();
        Suppressions { sources, ignored, marks: HashMap::new() }
    }

    /// A leak stands where it was allocated, but Clang's analyzer has taught people to mark where it is lost,
    /// so the last step counts too.
    pub fn cover(&mut self, finding: &Finding, rule: &Rule) -> bool {
        self.ignored.iter().any(|ignored| ignored.contains(&finding.place.file, rule))
            || self.is_marked(&finding.place, rule)
            || finding.steps.last().is_some_and(|step| self.is_marked(&step.place, rule))
    }

    fn is_marked(&mut self, place: &Place, rule: &Rule) -> bool {
        let Some(source) = self.sources.at(place) else { return false };
        let marks = self.marks.entry(place.file.clone()).or_insert_with(|| {
            let mut marks = comments::marks(&source);
            marks.extend(attributes::marks(&source));
            marks
        });
        let extent = source.extent(place);
        let last = extent.end.saturating_sub(1).max(extent.start);
        marks.iter().any(|mark| *mark.bytes.start() <= last && extent.start <= *mark.bytes.end() && mark.names(rule))
    }
}

struct Mark {
    bytes: RangeInclusive<usize>,
    /// Names for [`Rule::answers_to`]. A leading `-` exempts, and the last that fits decides.
    rules: Vec<String>,
}

impl Mark {
    fn names(&self, rule: &Rule) -> bool {
        let fits = |written: &&String| rule.answers_to(written.strip_prefix('-').unwrap_or(written));
        self.rules.iter().rfind(fits).is_some_and(|written| !written.starts_with('-'))
    }
}
