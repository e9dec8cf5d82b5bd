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

/// How many users of one term are found through its list.
const LONGEST_LIST: usize = 4;

/// A term is listed under its youngest operand, which is seldom far away in memory and seldom has
/// many users. The hash table has the constants, and what the lists have no room for.
#[derive(Clone, Default)]
pub struct Index {
    links: Vec<Links>,
    table: HashTable<Term>,
    facts: Vec<Facts>,
    pub comparisons: FxHashMap<(Comparison, Term, Term), Term>,
    pub extracts: FxHashMap<(Term, u32, u32), Term>,
    pub remainders: FxHashMap<(Term, Term), Term>,
    depth: u32,
    fuel: u32,
}

/// [`Term::FALSE`], which has no operands, ends a list.
#[derive(Clone, Copy)]
struct Links {
    first_user: Term,
    next: Term,
}

/// Where a term that is not in the index belongs.
enum Vacancy {
    List(Term),
    Table,
    /// A variable is never looked up.
    Nowhere,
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

    /// Makes room for this many more terms.
    pub fn reserve(&mut self, count: usize) {
        self.ensure_index();
        self.entries.reserve(count);
        self.index.facts.reserve(count);
        self.index.links.reserve(count);
    }

    #[cold]
    fn rebuild_index(&mut self) {
        for position in 0..self.entries.len() {
            let Entry { node, width, .. } = self.entries[position];
            self.add_to_index(Term(position as u32), self.find(node, width).err().unwrap_or(Vacancy::Nowhere));
        }
    }

    #[inline]
    fn find(&self, node: Node, width: u32) -> Result<Term, Vacancy> {
        let matches = |term: Term| self.entry(term).node == node && self.entry(term).width == width;
        match node.fold(None, |youngest, operand| youngest.max(Some(operand))) {
            None if matches!(node, Node::Var(_)) => return Err(Vacancy::Nowhere),
            None => {}
            Some(operand) => {
                let mut user = self.index.links[operand.0 as usize].first_user;
                for _ in 0..LONGEST_LIST {
                    match user {
                        Term::FALSE => return Err(Vacancy::List(operand)),
                        _ if matches(user) => return Ok(user),
                        _ => user = self.index.links[user.0 as usize].next,
                    }
                }
            }
        }
        self.index.table.find(hash(node, width), |&term| matches(term)).copied().ok_or(Vacancy::Table)
    }

    #[inline]
    pub(super) fn intern(&mut self, node: Node, width: u32) -> Term {
        self.intern_as(node, width, None)
    }

    pub(super) fn intern_as(&mut self, node: Node, width: u32, unmarked: Option<Term>) -> Term {
        self.ensure_index();
        let vacancy = match self.find(node, width) {
            Ok(term) => return term,
            Err(vacancy) => vacancy,
        };
        let to_unmarked = unmarked.map_or(0, |term| self.entries.len() as u32 - term.0);
        let (size, flags) = node.fold((1u32, 0), |(size, flags), operand| {
            (size.saturating_add(self.size(operand)), flags | self.flags(operand))
        });
        self.push(Entry { node, width, size, to_unmarked, flags }, vacancy)
    }

    pub(super) fn push_variable(&mut self, entry: Entry) -> Term {
        self.ensure_index();
        self.push(entry, Vacancy::Nowhere)
    }

    #[inline]
    fn push(&mut self, entry: Entry, vacancy: Vacancy) -> Term {
        debug_assert!(entry.width > 0);
        let term = Term(self.entries.len() as u32);
        self.entries.push(entry);
        self.add_to_index(term, vacancy);
        term
    }

    #[inline]
    fn add_to_index(&mut self, term: Term, vacancy: Vacancy) {
        let Entry { node, width, .. } = *self.entry(term);
        let facts = self.derive_facts(node, width);
        self.index.facts.push(facts);
        let mut next = Term::FALSE;
        match vacancy {
            Vacancy::List(operand) => {
                next = std::mem::replace(&mut self.index.links[operand.0 as usize].first_user, term)
            }
            Vacancy::Table => {
                let entries = &self.entries;
                let rehash = |term: &Term| hash(entries[term.0 as usize].node, entries[term.0 as usize].width);
                self.index.table.insert_unique(hash(node, width), term, rehash);
            }
            Vacancy::Nowhere => {}
        }
        self.index.links.push(Links { first_user: Term::FALSE, next });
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
