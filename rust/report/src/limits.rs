//! How much a review tool accepts, and what to keep when there is more.

use std::cmp::Reverse;

use catapult_spec::{Level, Rule};

use crate::{Entry, Report};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub results: usize,
    pub bytes: usize,
}

impl Limits {
    pub const NONE: Limits = Limits { results: usize::MAX, bytes: usize::MAX };
}

/// GitLab's, which are tighter than GitHub's.
impl Default for Limits {
    fn default() -> Limits {
        Limits { results: 5_000, bytes: 10_000_000 }
    }
}

/// Tenths on the scale of `security-severity`, where GitHub calls 7.0 high and 4.0 medium.
pub(crate) fn severity(rule: &Rule) -> u32 {
    const INJECTION: [u32; 3] = [78, 89, 134];
    const MEMORY_CORRUPTION: [u32; 6] = [415, 416, 562, 590, 762, 824];
    const LEAK: [u32; 2] = [401, 775];
    match (rule.level, rule.cwe) {
        (Level::Note, _) => 30,
        (_, Some(cwe)) if INJECTION.contains(&cwe) => 88,
        (Level::Error, _) => 80,
        (_, Some(cwe)) if MEMORY_CORRUPTION.contains(&cwe) => 75,
        (_, Some(cwe)) if LEAK.contains(&cwe) => 45,
        _ => 55,
    }
}

/// Renders the most severe findings that fit in `bytes`, and gives `None` for the others.
pub(crate) fn most_severe<T>(
    report: &Report,
    mut bytes: usize,
    render: impl Fn(&Entry) -> (T, usize),
) -> Vec<Option<T>> {
    let mut order: Vec<_> = report.entries.iter().enumerate().collect();
    order.sort_by_key(|(_, entry)| Reverse((entry.level, severity(&report.rules[&entry.finding.rule]))));
    let mut kept: Vec<Option<T>> = report.entries.iter().map(|_| None).collect();
    for (index, entry) in order.into_iter().take(report.limits.results) {
        let (rendered, size) = render(entry);
        let Some(left) = bytes.checked_sub(size) else { break };
        bytes = left;
        kept[index] = Some(rendered);
    }
    kept
}
