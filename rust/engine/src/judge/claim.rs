//! A claim that a defect can happen, and the witness that shows how.

use super::prover::Prover;
use crate::draft::{Draft, DraftStep, SourceKind};
use crate::evidence::Reasons;
use catapult_graph::{Guard, Test, Trail};
use catapult_solver::{Model, Term};

#[derive(Clone)]
pub struct ClaimStep {
    pub moment: u32,
    /// `None` for a step in a callee.
    pub guard: Option<Guard>,
    pub step: DraftStep,
}

/// The test that makes a value a source, as `if (!p)` does of a null.
#[derive(Clone, Copy)]
pub struct SourceTest {
    pub outcome: Term,
    pub moment: u32,
}

pub struct Claim {
    pub rule: u32,
    /// When the place of the defect is reached.
    pub arrives: Term,
    /// That the path is the one that is told, and the value has not gone wrong earlier on it.
    pub is_first: Term,
    /// What else is taken for granted, such as that the source runs.
    pub given: Term,
    /// The part of that which is about the value, not the path: that it is a valid resource.
    pub premise: Term,
    /// What makes it a defect. The function has to bring this about, not just allow it.
    pub fault: Term,
    pub place: Trail,
    pub steps: Vec<ClaimStep>,
    /// What is known for and against it before any query.
    pub reasons: Reasons,
    /// The value whose number the first step tells.
    pub tracked: Option<Term>,
    pub null_test: Option<SourceTest>,
    /// The value is the caller's, not one that the function acquires.
    pub is_borrowed: bool,
    /// The pointer was taken before a call that may move its block, and is used after it.
    pub is_stale: bool,
    /// Where the function would have released it.
    pub releases: Vec<Guard>,
    /// Where the value comes from, if one change there or after it mends all its uses.
    pub cause: Option<Trail>,
    /// For an overrun: its offset, its length, and the size of its object.
    pub extent: Option<[Term; 3]>,
    /// How many callees it has come through.
    pub hops: u32,
    /// The defect that waits in a callee, if this claim is that a call brings it about.
    pub in_callee: Option<Draft>,
    /// The callee is at fault by itself, and has only waited to hear that it can happen.
    pub fault_is_callees: bool,
}

impl Claim {
    /// A claim that takes nothing for granted.
    pub fn new(rule: u32, place: Trail, steps: Vec<ClaimStep>, arrives: Term, fault: Term) -> Self {
        Claim {
            rule,
            arrives,
            is_first: Term::TRUE,
            given: Term::TRUE,
            premise: Term::TRUE,
            fault,
            place,
            steps,
            reasons: Reasons::NONE,
            tracked: None,
            null_test: None,
            is_borrowed: false,
            is_stale: false,
            releases: Vec::new(),
            cause: None,
            extent: None,
            hops: 0,
            in_callee: None,
            fault_is_callees: false,
        }
    }

    /// The moment of the last step.
    pub fn end(&self) -> u32 {
        self.steps.iter().map(|step| step.moment).max().unwrap_or(0)
    }

    pub fn guards(&self) -> impl DoubleEndedIterator<Item = Guard> {
        self.steps.iter().filter_map(|step| step.guard)
    }

    pub fn source(&self) -> Option<SourceKind> {
        match self.steps.first()?.step {
            DraftStep::Source(kind, _) => Some(kind),
            _ => None,
        }
    }

    pub fn is_leak(&self) -> bool {
        matches!(self.steps.last().map(|step| &step.step), Some(DraftStep::Lost { .. }))
    }

    /// The branches to each step.
    pub fn branches(&self, prover: &Prover) -> Vec<Term> {
        self.guards().map(|guard| prover.graph.control(guard)).collect()
    }

    /// The fault, and the branches to each step.
    pub fn whole_defect(&self, prover: &mut Prover) -> Term {
        // A resource that is lost is so at whichever exit is taken.
        let steps = self.steps.iter().filter(|step| !matches!(step.step, DraftStep::Lost { .. }));
        let branches = steps.filter_map(|step| step.guard).map(|guard| prover.graph.control(guard));
        let parts: Vec<Term> = [self.fault].into_iter().chain(branches).collect();
        prover.all(&parts)
    }
}

/// One way that a condition goes.
#[derive(Clone, Copy)]
pub struct Choice {
    pub outcome: Term,
    /// The function's own test of it, if it is one.
    pub test: Option<Test>,
}

pub fn outcomes<'c>(choices: impl IntoIterator<Item = &'c Choice>) -> impl Iterator<Item = Term> {
    choices.into_iter().map(|choice| choice.outcome)
}

/// A run that has the defect.
pub struct Witness {
    pub model: Model,
    /// Everything that is taken for granted.
    pub granted: Vec<Term>,
    /// What is presumed of forgotten values.
    pub presumed: Vec<Term>,
    /// The outcomes that make the fault certain.
    pub choices: Vec<Choice>,
    /// What is left for a caller to bring about, by the numbers that it passes.
    pub needs_caller: Option<Term>,
}
