//! A finding before it is put in words. It names instructions, not lines, so it stays true when
//! code around its functions moves.

use crate::evidence::{Confidence, Reasons};
use crate::sink::Sink;
use catapult_graph::{Frame, Trail};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Draft {
    pub rule: u32,
    /// The result stands on the last of these frames that is in the user's code.
    pub place: Trail,
    pub steps: Vec<DraftStep>,
    pub reasons: Reasons,
    pub confidence: Confidence,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum DraftStep {
    /// Values of the parameters of the function with this key.
    Inputs(u64, Vec<(u32, i64)>),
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
    /// The call that brings about a defect in its callee. The callee's steps follow.
    Caller(Frame),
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
