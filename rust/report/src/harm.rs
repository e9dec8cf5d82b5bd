//! How much a finding matters, and so in which order findings are listed.

use std::cmp::Reverse;

use catapult_spec::{Level, Rule};

use crate::Entry;

/// What a defect can do, the least first. It follows from the rule's CWE, so users' rules have it too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Harm {
    Leak,
    Crash,
    Corruption,
    Injection,
}

impl Harm {
    pub fn of(rule: &Rule) -> Harm {
        match rule.cwe {
            Some(78 | 89 | 134) => Harm::Injection,
            Some(125 | 415 | 416 | 562 | 590 | 680 | 762 | 787 | 824 | 825) => Harm::Corruption,
            Some(401 | 775 | 911) => Harm::Leak,
            _ => Harm::Crash,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Harm::Leak => "leak",
            Harm::Crash => "crash or wrong result",
            Harm::Corruption => "memory corruption",
            Harm::Injection => "injection",
        }
    }
}

/// Tenths on the scale of `security-severity`, where GitHub calls 7.0 high and 4.0 medium.
pub(crate) fn severity(rule: &Rule) -> u32 {
    match (rule.level, Harm::of(rule)) {
        (Level::Note, _) => 30,
        (_, Harm::Injection) => 88,
        (Level::Error, _) => 80,
        (_, Harm::Corruption) => 75,
        (_, Harm::Crash) => 55,
        (_, Harm::Leak) => 45,
    }
}

/// Sorts what matters most first. Most real findings need an allocation to fail, and would bury the rest.
pub(crate) fn urgency(entry: &Entry, rule: &Rule) -> impl Ord + use<> {
    (entry.finding.needs_failed_allocation, Reverse((entry.level, severity(rule), entry.finding.confidence)))
}
