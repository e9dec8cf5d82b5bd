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

#[derive(Default)]
pub(crate) struct Ledger {
    pub loans: Vec<Loan>,
    /// What iterators have lately given for `*` and `->`: the starts of elements, where a map has their keys.
    pub elements: Vec<Term>,
    /// The capacities that were reserved.
    pub reserved: Vec<(Place, Term)>,
}
