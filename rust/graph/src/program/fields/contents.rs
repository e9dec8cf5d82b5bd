//! What each field, global, parameter and result can hold, whatever the order in which the program runs.

use super::Cell;
use catapult_ir::EntityId;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

const MOST_FUNCTIONS: usize = 64;

/// The pointers that a place can hold.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Held {
    /// Sorted.
    functions: SmallVec<[EntityId; 2]>,
    /// Values that are not listed, and are not null.
    has_others: bool,
    may_be_null: bool,
}

impl Held {
    pub fn null() -> Self {
        Held { may_be_null: true, ..Held::default() }
    }

    pub fn function(id: EntityId) -> Self {
        Held { functions: SmallVec::from_slice(&[id]), ..Held::default() }
    }

    pub fn valid() -> Self {
        Held { has_others: true, ..Held::default() }
    }

    pub fn unknown() -> Self {
        Held { may_be_null: true, ..Held::valid() }
    }

    pub fn is_never_null(&self) -> bool {
        !self.may_be_null && *self != Held::default()
    }

    /// All that it can hold besides null, if that is functions.
    pub fn functions(&self) -> Option<&[EntityId]> {
        (!self.has_others).then_some(&self.functions)
    }

    /// The functions that it is seen to hold, among whatever else.
    pub fn some_functions(&self) -> &[EntityId] {
        &self.functions
    }

    /// Returns whether it grew. A full list keeps its least members, so the order of calls does not matter.
    fn absorb(&mut self, other: &Held, is_checked: bool) -> bool {
        let before = self.clone();
        self.may_be_null |= other.may_be_null && !is_checked;
        self.functions.extend_from_slice(&other.functions);
        self.functions.sort_unstable();
        self.functions.dedup();
        self.has_others |= other.has_others || self.functions.len() > MOST_FUNCTIONS;
        self.functions.truncate(MOST_FUNCTIONS);
        *self != before
    }
}

/// The values that are put in cells, and the copies between cells.
#[derive(Default)]
pub(super) struct Flows {
    held: FxHashMap<Cell, Held>,
    /// Where each cell is copied to, and whether only when it is not null.
    copies: FxHashMap<Cell, Vec<(Cell, bool)>>,
}

impl Flows {
    pub fn put(&mut self, to: Cell, value: &Held, is_checked: bool) {
        self.held.entry(to).or_default().absorb(value, is_checked);
    }

    pub fn copy(&mut self, to: Cell, from: Cell, is_checked: bool) {
        let targets = self.copies.entry(from).or_default();
        if from != to && targets.last() != Some(&(to, is_checked)) {
            targets.push((to, is_checked));
        }
    }

    pub fn solve(self) -> FxHashMap<Cell, Held> {
        let mut held = self.held;
        let mut pending: std::collections::BTreeSet<Cell> = held.keys().copied().collect();
        while let Some(from) = pending.pop_first() {
            let Some(targets) = self.copies.get(&from) else { continue };
            let value = held[&from].clone();
            for &(to, is_checked) in targets {
                if held.entry(to).or_default().absorb(&value, is_checked) {
                    pending.insert(to);
                }
            }
        }
        held.retain(|cell, _| !matches!(cell, Cell::Param(..)));
        held
    }
}
