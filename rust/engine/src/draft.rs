//! A finding before it is put in words. It names instructions, not lines, so it stays true when
//! code around its functions moves.

use crate::evidence::{Confidence, Reasons};
use crate::sink::Sink;
use catapult_graph::{Frame, Trail};
use catapult_ir::BlockId;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Draft {
    pub rule: u32,
    /// The calls down to where it goes wrong. The finding stands on one of them.
    pub place: Trail,
    pub story: Story,
    pub allocation: Allocation,
    /// For an overrun: its offset, its length, and the size of its object.
    pub extent: Option<[i64; 3]>,
    pub reasons: Reasons,
    pub confidence: Confidence,
}

/// Whether a defect needs an allocation to fail.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Allocation {
    Succeeds,
    /// The function sees the failure, and then goes wrong.
    Fails,
    FailsUntested,
}

/// One run of a function that has the defect.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Story {
    /// The function's entity key.
    pub function: u64,
    /// The blocks that run, in order.
    pub route: Vec<BlockId>,
    /// Values of parameters, by their index.
    pub inputs: Vec<(u32, i64)>,
    /// Each with the position of its block in the route.
    pub steps: Vec<(u32, DraftStep)>,
    /// For a leak, the calls that could have released the resource.
    pub releases: Vec<u32>,
    /// The rest, if this function only brings about a defect of a callee's.
    pub callee: Option<Box<Story>>,
}

impl Story {
    pub fn with_callees(&self) -> impl Iterator<Item = &Story> {
        std::iter::successors(Some(self), |story| story.callee.as_deref())
    }

    pub fn all_steps(&self) -> impl Iterator<Item = &DraftStep> {
        self.with_callees().flat_map(|story| &story.steps).map(|(_, step)| step)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum DraftStep {
    Source(SourceKind, Trail),
    Branch {
        at: Frame,
        outcome: Outcome,
    },
    /// The acquiring call at the end of this trail fails.
    Failure(Trail),
    /// The first of two sinks that must not both happen.
    Event(Sink),
    Sink(Sink),
    /// The function leaves here with the resource still held.
    Lost {
        at: Frame,
        is_exception: bool,
    },
    /// The call that brings about a defect in its callee.
    Caller(Frame),
}

impl DraftStep {
    pub fn trail(&self) -> &[Frame] {
        match self {
            DraftStep::Source(_, trail) | DraftStep::Failure(trail) => trail,
            DraftStep::Event(sink) | DraftStep::Sink(sink) => &sink.trail,
            DraftStep::Branch { at, .. } | DraftStep::Lost { at, .. } | DraftStep::Caller(at) => {
                std::slice::from_ref(at)
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum SourceKind {
    Constant(i64),
    Tested,
    TestedElsewhere,
    Uninit,
    Local,
    /// The struct that the function with this key takes by value as this parameter.
    Copy(u64, u32),
    /// The global or function with this key.
    Global(u64),
    Argv,
    /// A call gives it, with this value if that matters.
    Call(Option<i64>),
    /// Some other instruction has it.
    Value,
}

impl SourceKind {
    pub fn is_test(self) -> bool {
        matches!(self, SourceKind::Tested | SourceKind::TestedElsewhere)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Outcome {
    Holds(bool),
    /// The `switch` goes to the case with this number, or to its default.
    Case(Option<i64>),
}
