//! What callers are told of sizes: the accesses that only they can check, and the blocks and the input that they get.

use crate::event::Subject;
use crate::value::Trail;
use catapult_solver::Term;
use catapult_spec::Characters;
use serde::{Deserialize, Serialize};

/// In the terms of a function's effects.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Sizes {
    pub accesses: Vec<OpenAccess>,
    pub blocks: Vec<(Block, Trail)>,
    /// The blocks that callers do not get, but whose sizes they decide. Their bases mean nothing.
    pub requests: Vec<(Block, Trail)>,
    pub numbers: Vec<(Term, Input)>,
    /// The caller's memory that it fills from outside, with the length if that is constant.
    pub buffers: Vec<(Term, Option<i64>, Input)>,
    pub counters: Vec<Counter>,
    pub strings: Vec<Incoming>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct OpenAccess {
    pub target: Target,
    pub offset: Term,
    pub bytes: Option<Term>,
    pub when: Term,
    pub trail: Trail,
    pub subject: Subject,
    pub purpose: Purpose,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Purpose {
    /// A load, or any write.
    Plain,
    /// It is what a call copies or compares.
    Source,
    /// A call writes it out of the program.
    Sent,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Target {
    /// What the caller's pointer points into.
    Pointer(Term),
    /// An object of this size.
    Sized(Term),
}

/// The size of a new block.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Block {
    pub base: Term,
    /// The allocator multiplies these itself, and fails if that overflows.
    pub factors: [Term; 2],
    /// When it is made. `None` if its size needs no check, or that is not known.
    pub when: Option<Term>,
}

/// What a variable of a loop holds in the pass that stands for all later rounds.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Counter {
    pub value: Term,
    /// It differs from `earlier` by a multiple of `step`, whose sign is the way that it goes.
    pub earlier: Term,
    pub step: i64,
    /// It moves in every round, and only one test ends the loop, so it gets as far as that lets it.
    pub runs_out: bool,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Text {
    pub pointer: Term,
    pub characters: Characters,
}

/// A variable for the length that one of the caller's strings had on entry.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Incoming {
    pub string: Text,
    pub length: Term,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Input {
    pub trail: Trail,
    pub doubt: Option<SizeDoubt>,
    /// The object that it was read from.
    #[serde(skip)]
    pub buffer: Option<Term>,
}

/// What speaks against a defect about sizes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum SizeDoubt {
    /// The size wraps, but only to one that no allocator grants.
    WrapsToHuge,
    /// The number is parsed from text that may be the program's own.
    MaybeTrusted,
    /// Code that is not followed has looked at the number.
    MaybeChecked,
    /// The test lets far too much through, so it may be meant for something else.
    LooseBound,
    /// The string may always be long enough to fill the bytes that are written out.
    MaybeLongEnough,
    /// It takes a round of a loop, or a way through its rounds, that the data may never lead to.
    LoopRound,
}
