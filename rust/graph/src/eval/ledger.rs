//! What a function has done with containers so far, on any path.

use catapult_solver::Term;

/// Names a container, even after the pointer to it has been read anew.
pub(crate) type Place = (u32, i64);

/// A pointer that a container has lent.
#[derive(Clone, Copy)]
pub(crate) struct Loan {
    pub owner: Place,
    /// The owner's storage at the time.
    pub storage: Term,
    pub pointer: Term,
    pub key: Option<Term>,
}

/// A new block in a container of plain pointers.
#[derive(Clone, Copy)]
pub(crate) struct Held {
    /// The object that the container is, or is part of.
    pub holder: Term,
    pub container: Term,
    pub block: Term,
    /// In an array: the block's place, and the size at which that is the last one.
    pub last: Option<(Term, Term)>,
}

#[derive(Default)]
pub(crate) struct Ledger {
    pub loans: Vec<Loan>,
    pub held: Vec<Held>,
    /// What iterators have lately given for `*` and `->`: the starts of elements, where a map has their keys.
    pub elements: Vec<Term>,
    /// The capacities that were reserved.
    pub reserved: Vec<(Place, Term)>,
}
