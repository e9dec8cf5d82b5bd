//! Findings that the code's authors have waved off. Marks are read from the source's text and not from
//! the compiler, so the plugin and the command line cannot disagree.

mod attributes;
mod comments;
mod ignored_paths;

use std::collections::{BTreeMap, HashMap};
use std::ops::RangeInclusive;

use catapult_engine::{Finding, Place};
use catapult_spec::Rule;

use crate::source::Sources;
use crate::{Notice, ReportOptions};
use ignored_paths::IgnoredPaths;

pub(crate) struct Suppressions<'a> {
    sources: &'a Sources,
    rules: &'a BTreeMap<String, Rule>,
    ignored: Vec<IgnoredPaths>,
    marks: HashMap<String, Vec<Mark>>,
}

impl<'a> Suppressions<'a> {
    pub fn new(
        options: &ReportOptions,
        sources: &'a Sources,
        rules: &'a BTreeMap<String, Rule>,
        notices: &mut Vec<Notice>,
    ) -> Self {
        let base = options.ignore_base.as_ref().unwrap_or(&options.root);
        let ignored = options.ignore.iter().map(|ignore| IgnoredPaths::new(base, ignore, notices)).collect();
        Suppressions { sources, rules, ignored, marks: HashMap::new() }
    }

    /// A leak stands where it was allocated, but Clang's analyzer has taught people to mark where it is lost,
    /// so the last step counts too. So does a mark for the place or the rule that the finding had formerly.
    pub fn cover(&mut self, finding: &Finding) -> bool {
        let rules = self.rules;
        let last = finding.steps.last().map(|step| &step.place);
        let now = [Some(&finding.place), last].into_iter().flatten().map(|place| (place, &finding.rule));
        let mut marked = now.chain(
            finding.formerly.iter().flat_map(|former| [(&former.place, &former.rule), (&former.end, &former.rule)]),
        );
        let ids = finding.formerly.iter().map(|former| &former.rule).chain([&finding.rule]);
        let is_ignored = |id: &String| self.ignored.iter().any(|paths| paths.contains(&finding.place.file, &rules[id]));
        ids.into_iter().any(is_ignored) || marked.any(|(place, id)| self.is_marked(place, &rules[id]))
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
