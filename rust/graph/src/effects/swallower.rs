//! Where the analysis stopped following a value, and why.

use crate::value::{Frame, Trail, through};
use serde::{Deserialize, Serialize};

/// What took a value out of sight.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Swallower {
    pub cause: Cause,
    /// Leads to the instruction, through the calls that it lies in.
    pub trail: Trail,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Cause {
    /// A model or an attribute says that the callee keeps it.
    Kept,
    /// It was put in memory that others can reach.
    Stored,
    /// A callee has put something else in its cell, and its summary does not say whether that releases it.
    Replaced,
    /// The summary of the function had no room to say where it was put.
    SummaryLimit,
    /// It was given to a function that has neither a body nor a model.
    UnseenCall,
    /// It was given to a call through a pointer whose target is not known.
    IndirectCall,
    /// It was given to a function that has a body but no summary, as in a cycle of calls.
    NoSummary,
    /// It was in a variable that a loop changes, when the loop's later rounds were summed up.
    Loop,
    /// It was in an array that is used at an index that is not constant.
    Indexed,
    /// It went into a calculation, a volatile access or a value that is too wide to follow.
    Encoded,
    /// It is one of more objects than a pointer is followed to.
    TargetLimit,
    /// It lies more pointers away from a parameter or global than are followed.
    DepthLimit,
    /// It was given to a function that may keep it, but whose other callers go on to release what they give it.
    Lent,
    /// The function that made it may keep it too, but its other callers go on to release what they get.
    HandedOver,
}

impl Cause {
    /// Whether it is only assumed, and not known, that the value has found another owner.
    pub fn is_guess(self) -> bool {
        !matches!(self, Cause::Kept | Cause::Stored | Cause::Replaced | Cause::DepthLimit)
    }

    /// Whether it went out of sight in a call, so that what the function does next may show whether it was kept.
    pub fn is_call(self) -> bool {
        matches!(self, Cause::SummaryLimit | Cause::UnseenCall | Cause::IndirectCall | Cause::NoSummary)
    }
}

impl Swallower {
    /// As the caller that makes this call sees it.
    pub(crate) fn through(&self, call: Frame) -> Swallower {
        Swallower { cause: self.cause, trail: through(call, &self.trail) }
    }
}
