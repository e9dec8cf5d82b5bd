//! A set of terms, for walks that visit each one once.

use fixedbitset::FixedBitSet;

use crate::Term;

/// A bit for each term of the table. Operands are older than their users, so a walk sizes it with its first root.
#[derive(Clone, Default)]
pub struct TermSet(FixedBitSet);

impl TermSet {
    /// Whether the term is new.
    #[inline]
    pub fn insert(&mut self, term: Term) -> bool {
        let position = term.0 as usize;
        if position >= self.0.len() {
            self.0.grow((position + 1).max(2 * self.0.len()));
        }
        !self.0.put(position)
    }

    #[inline]
    pub fn contains(&self, term: Term) -> bool {
        self.0.contains(term.0 as usize)
    }
}
