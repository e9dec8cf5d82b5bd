//! What an analysis yields.

mod answers;
mod blind_spots;

pub use answers::{Answer, Line, Note, Remark};
pub use blind_spots::{BlindSpot, BlindSpotKind, Release, Traffic};

use crate::evidence::{Confidence, Reason};
use serde::{Deserialize, Serialize};

/// A place in the source. Line 0 means that only the file is known; columns count bytes from 1.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Place {
    /// An absolute path.
    pub file: String,
    pub line: u32,
    pub column: u32,
    /// The user's name of the enclosing function.
    pub function: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Finding {
    pub place: Place,
    pub rule: String,
    /// Without the rule id.
    pub message: String,
    /// The path in the order it runs. The last step is where it goes wrong.
    pub steps: Vec<Step>,
    pub confidence: Confidence,
    pub doubts: Vec<Doubt>,
    pub needs_failed_allocation: bool,
    /// What it shares with the others of its group.
    pub cause: Option<String>,
    pub formerly: Vec<Former>,
}

/// A reason to think that a finding may be false.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Doubt {
    pub name: String,
    /// One plain sentence.
    pub text: String,
}

impl From<Reason> for Doubt {
    fn from(reason: Reason) -> Doubt {
        Doubt { name: reason.name().into(), text: reason.text().into() }
    }
}

/// How version 0.1.0 reported the same defect, for its baselines and suppression comments.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Former {
    pub rule: String,
    pub place: Place,
    pub outermost: Place,
    pub end: Place,
}

impl Finding {
    /// The place itself, or the call that leads there from the function in which the path begins.
    pub fn outermost_place(&self) -> &Place {
        let in_callee = self.steps.last().is_some_and(|step| step.depth > 0);
        self.steps.iter().rfind(|step| in_callee && step.depth == 0).map_or(&self.place, |step| &step.place)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Step {
    pub place: Place,
    pub kind: StepKind,
    pub message: String,
    /// How many calls deep it lies, from 0.
    pub depth: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum StepKind {
    /// Values of the inputs that trigger the defect.
    Input,
    Source,
    Branch,
    Call,
    Return,
    /// Something done to the value on the way, such as the first `free`.
    Event,
    Sink,
}

/// A function whose findings may be incomplete.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Cut {
    pub place: Place,
    /// Completes "was cut short: …".
    pub reason: String,
    /// A fault of Catapult's, not a budget.
    pub is_panic: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Stats {
    pub graph_seconds: f64,
    pub search_seconds: f64,
    /// Deciding which of the paths found are reported.
    pub judge_seconds: f64,
    pub vertices_visited: u64,
    pub solver_queries: u64,
    pub z3_calls: u64,
    pub functions: u64,
    pub functions_cut: u64,
    pub functions_from_cache: u64,
    /// What each rule of the plan saved, and how many findings have each doubt, by name.
    pub counters: std::collections::BTreeMap<String, u64>,
}

impl std::ops::AddAssign for Stats {
    fn add_assign(&mut self, other: Stats) {
        let Stats {
            graph_seconds,
            search_seconds,
            judge_seconds,
            vertices_visited,
            solver_queries,
            z3_calls,
            functions,
            functions_cut,
            functions_from_cache,
            counters,
        } = other;
        self.graph_seconds += graph_seconds;
        self.search_seconds += search_seconds;
        self.judge_seconds += judge_seconds;
        self.vertices_visited += vertices_visited;
        self.solver_queries += solver_queries;
        self.z3_calls += z3_calls;
        self.functions += functions;
        self.functions_cut += functions_cut;
        self.functions_from_cache += functions_from_cache;
        for (name, count) in counters {
            *self.counters.entry(name).or_default() += count;
        }
    }
}

/// Findings and cuts are sorted, and free of duplicates.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Analysis {
    pub findings: Vec<Finding>,
    pub cuts: Vec<Cut>,
    pub stats: Stats,
    /// For each rule that looks for leaks, by its id.
    pub census: std::collections::BTreeMap<String, Traffic>,
    /// These two are empty unless the [options](crate::Options) ask for them.
    pub answers: Vec<Answer>,
    pub blind_spots: Vec<BlindSpot>,
}

impl Analysis {
    /// Takes in the analysis of another unit. The findings and cuts are then no longer sorted.
    pub fn join(mut self, other: Analysis) -> Analysis {
        let Analysis { findings, cuts, stats, census, answers, blind_spots } = other;
        self.findings.extend(findings);
        self.cuts.extend(cuts);
        self.stats += stats;
        census.into_iter().for_each(|(rule, traffic)| *self.census.entry(rule).or_default() += traffic);
        self.answers.extend(answers);
        self.blind_spots.extend(blind_spots);
        self
    }
}
