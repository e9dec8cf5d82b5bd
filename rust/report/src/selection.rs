//! Which of the findings count: those that are not suppressed, known from the baseline, or too doubtful.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use catapult_engine::{Confidence, Finding, Place};
use catapult_spec::Rule;

use crate::paths::Root;
use crate::source::Sources;
use crate::suppression::Suppressions;
use crate::{Entry, ReportOptions, fingerprint, groups, harm};

pub(crate) struct Selection {
    /// What matters most comes first.
    pub entries: Vec<Entry>,
    pub left_out: LeftOut,
}

#[derive(Default)]
pub(crate) struct LeftOut {
    pub suppressed: usize,
    pub in_baseline: usize,
    /// The confidence of each finding that a lower minimum would add.
    pub below: Vec<Confidence>,
}

/// The minimum confidence and the assumption about allocations apply last, so that no fingerprint and no match with
/// the baseline depends on them.
pub(crate) fn select(
    findings: &[Finding],
    rules: &BTreeMap<String, Rule>,
    options: &ReportOptions,
    suppressions: &mut Suppressions,
    (root, sources): (&Root, &Sources),
) -> Selection {
    let is_possible = |finding: &Finding| !(options.assume_allocation_succeeds && finding.needs_failed_allocation);
    let is_wanted = |finding: &Finding| is_possible(finding) && finding.confidence >= options.min_confidence;
    let (suppressed, mut findings): (Vec<&Finding>, Vec<&Finding>) =
        findings.iter().partition(|finding| suppressions.cover(finding));
    let suppressed = suppressed.into_iter().filter(|finding| is_wanted(finding)).count();

    let spot = |place: &Place| (root.locate(&place.file), place.line, place.column);
    let position = |finding: &Finding| (spot(&finding.place), finding.rule.clone(), spot(finding.outermost_place()));
    findings.sort_by_cached_key(|finding| (position(finding), Reverse(finding.confidence)));
    // The instances of a template, or a header reached through a link, share one defect.
    findings.dedup_by(|a, b| a.place.line > 0 && position(a) == position(b) && fingerprint::same_function(a, b));

    let entry = |(source_order, (&finding, fingerprint)): (_, (&&Finding, _))| Entry {
        finding: finding.clone(),
        level: rules[&finding.rule].level,
        fingerprint,
        source_order,
    };
    let fingerprints = fingerprint::assign(&findings, root, sources);
    let entries: Vec<Entry> = findings.iter().zip(fingerprints).enumerate().map(entry).collect();
    let is_old = options.baseline.map_or_else(
        || vec![false; entries.len()],
        |baseline| {
            let roots = options.former_roots.iter().map(|root| Root::new(root));
            let under_others = roots.map(|root| baseline.recognize(&entries, &root, sources));
            // Of equals the last one wins.
            let best = under_others.chain([baseline.recognize(&entries, root, sources)]);
            best.max_by_key(|is_old| is_old.iter().filter(|&&is_old| is_old).count()).unwrap_or_default()
        },
    );

    let mut selection = Selection { entries: Vec::new(), left_out: LeftOut { suppressed, ..LeftOut::default() } };
    for (entry, is_old) in entries.into_iter().zip(is_old).filter(|(entry, _)| is_possible(&entry.finding)) {
        match (is_wanted(&entry.finding), is_old) {
            (true, false) => selection.entries.push(entry),
            (true, true) => selection.left_out.in_baseline += 1,
            (false, false) => selection.left_out.below.push(entry.finding.confidence),
            (false, true) => {}
        }
    }
    selection.entries.sort_by_cached_key(|entry| harm::urgency(entry, &rules[&entry.finding.rule]));
    groups::gather(&mut selection.entries);
    selection
}
