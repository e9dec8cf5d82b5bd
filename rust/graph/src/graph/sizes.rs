//! The log of accesses and calls that the checks of sizes go through, and what they find.

use crate::effects::sizes::{Counter, SizeDoubt};
use crate::event::Subject;
use crate::memory::State;
use crate::value::Trail;
use crate::value::guard::Guard;
use catapult_ir::{BlockId, InstId};
use catapult_solver::Term;
use catapult_spec::Model;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::ops::Range;

/// An access outside its object, or a size that wraps.
#[derive(Clone, Debug)]
pub struct Overrun {
    /// The values that tests and outside input allow, and that make it one.
    pub granted: Term,
    /// The branches that the program has to take besides.
    pub chosen: Term,
    pub doubt: Option<SizeDoubt>,
    /// The access or the allocation, and its operand.
    pub place: Trail,
    pub subject: Subject,
    /// Where the object is made, if that is known.
    pub origin: Trail,
    /// Where the number comes into the program, if it does.
    pub input: Trail,
    /// For an access: its offset, its length and the size of the object, in bytes.
    pub extent: Option<[Term; 3]>,
}

/// Where the function itself does something, or calls what does.
#[derive(Clone, Copy)]
pub(crate) struct Spot {
    pub guard: Guard,
    pub inst: u32,
    pub moment: u32,
}

#[derive(Default)]
pub(crate) struct Log<'a> {
    pub entries: Vec<Entry<'a>>,
    pub counters: Vec<Counter>,
    /// What each instruction last pointed into, and each variable of a loop last held.
    pub arrays: FxHashMap<InstId, Array>,
    pub phis: FxHashMap<InstId, Term>,
    /// The current round of each loop, by its header.
    pub rounds: FxHashMap<BlockId, Round>,
    /// The current call's model.
    pub model: Option<Box<ModelCall<'a>>>,
    /// The lengths of the memory's journal and of the table of terms before the current instruction.
    pub before: (usize, u32),
}

pub(crate) enum Entry<'a> {
    Access(Access),
    /// A variable-length array, or a block from `alloca`.
    Local {
        spot: Spot,
        base: Term,
        factors: [Term; 2],
    },
    Call(Call<'a>),
}

pub(crate) struct Access {
    pub spot: Spot,
    pub pointer: Term,
    /// The position of the pointer among the instruction's operands.
    pub operand: u16,
    pub bytes: Term,
    pub loaded: Option<Term>,
    pub arrays: Arrays,
    pub round: Option<Round>,
}

pub(crate) struct Call<'a> {
    pub spot: Spot,
    pub arguments: SmallVec<[Term; 4]>,
    /// By the position of the argument.
    pub arrays: Vec<(u32, Arrays)>,
    pub model: Option<Box<ModelCall<'a>>>,
    /// The changes to memory that it made, as places in the journal, and the terms.
    pub changes: Range<usize>,
    pub made: Range<Term>,
    pub round: Option<Round>,
}

pub(crate) struct ModelCall<'a> {
    pub model: &'a Model,
    /// How many arguments come before those that the model counts.
    pub hidden: u32,
    pub result: Term,
    pub before: State,
}

/// The declared arrays that a pointer points into, innermost first.
pub(crate) type Arrays = SmallVec<[Array; 1]>;

#[derive(Clone, Copy)]
pub(crate) struct Array {
    /// An address in it, and its distance from the start.
    pub address: Term,
    pub offset: Term,
    pub bytes: u64,
    /// It ends a struct, whose block may have room for more.
    pub is_last: bool,
    /// For a member that is not the first, the bytes from its start to the end of its struct.
    pub rest: Option<u64>,
}

#[derive(Clone, Copy)]
pub(crate) struct Round {
    /// Where the loop is entered, and where this round begins.
    pub entry: Guard,
    pub start: Guard,
    pub has_one_exit: bool,
}
