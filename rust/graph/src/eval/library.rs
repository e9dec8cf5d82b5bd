//! What calls to modelled functions leave for later ones in the same function.

use crate::event::Name;
use crate::memory::ObjectId;
use catapult_ir::EntityId;
use catapult_solver::Term;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(crate) struct LibraryLog {
    pub inputs: Vec<OutsideInput>,
    pub wrapped: Vec<Wrapped>,
    /// The string that each function such as `strtok` was last given.
    pub last_strings: FxHashMap<EntityId, Term>,
}

/// Memory that was filled from outside the program.
pub(crate) struct OutsideInput {
    pub object: ObjectId,
    pub offset: i64,
    /// How many events there were at that time.
    pub since: usize,
    /// The characters that it has been compared with or searched for.
    pub checked: Vec<u8>,
}

/// A resource that is released along with its owner, as a descriptor is with the stream from `fdopen`.
#[derive(Clone, Copy)]
pub(crate) struct Wrapped {
    pub owner: Term,
    pub value: Term,
    pub family: Name,
}
