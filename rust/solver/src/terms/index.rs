//! What construction needs beside the entries: the hash index, facts about each term, memos and fuel.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Entry, Terms};
use crate::bits::KnownBits;
use crate::word::WORD;
use crate::{Comparison, Node, Term};

/// How deep rules may call rules, and how many such calls one constructor may make in all.
const MAX_DEPTH: u32 = 48;
const FUEL: u32 = 256;

#[derive(Clone, Default)]
pub struct Index {
    table: HashTable<Term>,
    facts: Vec<Facts>,
    pub comparisons: FxHashMap<(Comparison, Term, Term), Term>,
    pub extracts: FxHashMap<(Term, u32, u32), Term>,
    depth: u32,
    fuel: u32,
}

/// A term's leaves are the values that its `Ite`s choose among, seen through marks.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    pub bits: KnownBits,
    /// How many leaves there are if all are constants, saturating. Otherwise 0.
    pub constant_leaves: u8,
    /// Every leaf points into an object that is never null.
    pub is_object: bool,
    /// Some leaf is a constant or points into an object, so that comparing it with another such folds.
    pub has_definite_leaf: bool,
    /// Some leaf is a constant, an extension or a `Concat`, so that taking bits from it folds.
    pub has_divisible_leaf: bool,
}

fn hash(node: Node, width: u32) -> u64 {
    FxBuildHasher.hash_one((node, width))
}

impl Terms {
    #[inline]
    pub(super) fn facts(&self, term: Term) -> &Facts {
        &self.index.facts[term.0 as usize]
    }

    #[inline]
    pub(super) fn bits(&self, term: Term) -> KnownBits {
        self.facts(term).bits
    }

    #[inline]
    pub(super) fn ensure_index(&mut self) {
        if self.index.facts.is_empty() {
            self.rebuild_index();
        }
    }

    /// Makes room for this many more terms. Growing the index means hashing every term again.
    pub fn reserve(&mut self, count: usize) {
        self.ensure_index();
        self.entries.reserve(count);
        self.index.facts.reserve(count);
        let entries = &self.entries;
        self.index.table.reserve(count, |term| hash(entries[term.0 as usize].node, entries[term.0 as usize].width));
    }

    #[cold]
    fn rebuild_index(&mut self) {
        for position in 0..self.entries.len() {
            self.add_to_index(Term(position as u32));
        }
    }

    #[inline]
    fn find(&self, node: Node, width: u32) -> Option<Term> {
        let matches = |entry: &Entry| entry.node == node && entry.width == width;
        self.index.table.find(hash(node, width), |&term| matches(self.entry(term))).copied()
    }

    #[inline]
    pub(super) fn intern(&mut self, node: Node, width: u32) -> Term {
        self.intern_as(node, width, None)
    }

    pub(super) fn intern_as(&mut self, node: Node, width: u32, unmarked: Option<Term>) -> Term {
        self.ensure_index();
        if let Some(term) = self.find(node, width) {
            return term;
        }
        let to_unmarked = unmarked.map_or(0, |term| self.entries.len() as u32 - term.0);
        let mut entry = Entry { node, width, size: 1, to_unmarked, flags: 0 };
        for operand in node.operands() {
            entry.size = entry.size.saturating_add(self.size(operand));
            entry.flags |= self.flags(operand);
        }
        self.push(entry)
    }

    pub(super) fn push(&mut self, entry: Entry) -> Term {
        debug_assert!(entry.width > 0);
        self.ensure_index();
        let term = Term(self.entries.len() as u32);
        self.entries.push(entry);
        self.add_to_index(term);
        term
    }

    fn add_to_index(&mut self, term: Term) {
        let Entry { node, width, .. } = *self.entry(term);
        let facts = self.derive_facts(node, width);
        self.index.facts.push(facts);
        if !matches!(node, Node::Var(_)) {
            let entries = &self.entries;
            let rehash = |term: &Term| hash(entries[term.0 as usize].node, entries[term.0 as usize].width);
            self.index.table.insert_unique(hash(node, width), term, rehash);
        }
    }

    fn derive_facts(&self, node: Node, width: u32) -> Facts {
        let bits = match width {
            ..=WORD => KnownBits::of(node, width, |operand| (self.bits(operand), self.width(operand))),
            _ => KnownBits::default(),
        };
        let plain = Facts { bits, ..Facts::default() };
        let pointer = |is_object| Facts { is_object, has_definite_leaf: is_object, ..plain };
        match node {
            Node::Const(_) => Facts { constant_leaves: 1, has_definite_leaf: true, has_divisible_leaf: true, ..plain },
            Node::Var(var) => pointer(self.var_kind(var).is_never_null()),
            Node::Offset { base, .. } => pointer(self.facts(base).is_object),
            Node::Mark { value, .. } => *self.facts(value),
            Node::ZeroExtend(_) | Node::SignExtend(_) | Node::Concat { .. } => {
                Facts { has_divisible_leaf: true, ..plain }
            }
            Node::Ite(_, a, b) => {
                let (a, b) = (self.facts(a), self.facts(b));
                let all_constant = a.constant_leaves > 0 && b.constant_leaves > 0;
                Facts {
                    bits,
                    constant_leaves: if all_constant { a.constant_leaves.saturating_add(b.constant_leaves) } else { 0 },
                    is_object: a.is_object && b.is_object,
                    has_definite_leaf: a.has_definite_leaf || b.has_definite_leaf,
                    has_divisible_leaf: a.has_divisible_leaf || b.has_divisible_leaf,
                }
            }
            _ => plain,
        }
    }

    /// Runs rules that call other constructors, unless the outermost constructor has used up its depth or fuel.
    #[inline]
    pub(super) fn nested<T>(&mut self, rules: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if self.index.depth == 0 {
            self.index.fuel = FUEL;
        } else if self.index.depth == MAX_DEPTH || self.index.fuel == 0 {
            return None;
        }
        self.index.fuel -= 1;
        self.index.depth += 1;
        let result = rules(self);
        self.index.depth -= 1;
        result
    }
}
