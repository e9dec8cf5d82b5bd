//! The table of terms. Its constructors simplify as they go, one family of rules a module.
//!
//! The table is also the value-flow graph, so rules keep a value's identity: the arms of an `Ite`, the base of an
//! `Offset` and the operands of casts keep their marks. Everything that computes a new value strips them.

mod address;
mod arithmetic;
mod boolean;
mod cast;
mod compare;
mod display;
mod index;

use serde::{Deserialize, Serialize};

use crate::word::{WORD, mask, signed};
use crate::{Node, Term, Var, VarKind};
use index::Index;

/// Hash-consed terms: equal shapes have equal `Term`s.
#[derive(Clone, Serialize, Deserialize)]
pub struct Terms {
    entries: Vec<Entry>,
    var_kinds: Vec<VarKind>,
    #[serde(skip)]
    index: Index,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Entry {
    node: Node,
    width: u32,
    size: u32,
    /// How many places earlier the same value stands without its marks.
    to_unmarked: u32,
    flags: u8,
}

impl Default for Terms {
    fn default() -> Self {
        let truth = |value| Entry { node: Node::Const(value), width: 1, size: 1, to_unmarked: 0, flags: 0 };
        Terms { entries: vec![truth(0), truth(1)], var_kinds: Vec::new(), index: Index::default() }
    }
}

impl std::fmt::Debug for Terms {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_map().entries(self.entries.iter().map(|entry| (entry.node, entry.width)).enumerate()).finish()
    }
}

impl Terms {
    #[expect(clippy::len_without_is_empty, reason = "every table holds the two truth values")]
    #[inline]
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    fn entry(&self, term: Term) -> &Entry {
        &self.entries[term.0 as usize]
    }

    #[inline]
    pub fn node(&self, term: Term) -> Node {
        self.entry(term).node
    }

    #[inline]
    pub fn width(&self, term: Term) -> u32 {
        self.entry(term).width
    }

    /// The number of nodes that the term has when written out as a tree, saturating.
    #[inline]
    pub fn size(&self, term: Term) -> u32 {
        self.entry(term).size
    }

    /// The union of the flags of every variable in the term.
    #[inline]
    pub fn flags(&self, term: Term) -> u8 {
        self.entry(term).flags
    }

    pub fn var_kind(&self, var: Var) -> VarKind {
        self.var_kinds[var.0 as usize]
    }

    /// A new variable. One wider than 64 bits is a `Concat` of several.
    pub fn var(&mut self, width: u32, kind: VarKind, flags: u8) -> Term {
        if width > WORD {
            return self.assemble(width, |terms, _, width| terms.var(width, VarKind::Plain, flags));
        }
        let node = Node::Var(Var(self.var_kinds.len() as u32));
        self.var_kinds.push(kind);
        self.push_variable(Entry { node, width, size: 1, to_unmarked: 0, flags })
    }

    pub(crate) fn var_count(&self) -> usize {
        self.var_kinds.len()
    }

    /// A variable of another table, under the number that it has there. This table must make none of its own.
    pub(crate) fn copy_var(&mut self, other: &Terms, variable: Term) -> Term {
        self.var_kinds.extend_from_slice(&other.var_kinds[self.var_kinds.len()..]);
        self.push_variable(*other.entry(variable))
    }

    /// The value is cut or zero-extended to the width.
    pub fn constant(&mut self, width: u32, value: u64) -> Term {
        match width {
            1 => self.boolean(value & 1 == 1),
            ..=WORD => self.intern(Node::Const(value & mask(width)), width),
            _ => self.assemble(width, |terms, low, width| terms.constant(width, if low == 0 { value } else { 0 })),
        }
    }

    #[inline]
    pub fn boolean(&self, value: bool) -> Term {
        if value { Term::TRUE } else { Term::FALSE }
    }

    pub fn mark(&mut self, label: u32, value: Term) -> Term {
        self.intern_as(Node::Mark { label, value }, self.width(value), Some(self.unmarked(value)))
    }

    /// The same value without the marks on top of it. A choice among marked conditions gives its boolean formula.
    #[inline]
    pub fn unmarked(&self, term: Term) -> Term {
        Term(term.0 - self.entry(term).to_unmarked)
    }

    #[inline]
    pub fn as_const(&self, term: Term) -> Option<u64> {
        match self.node(self.unmarked(term)) {
            Node::Const(value) => Some(value),
            _ => None,
        }
    }

    pub fn as_signed(&self, term: Term) -> Option<i64> {
        self.as_const(term).map(|value| signed(value, self.width(term)))
    }

    /// Makes a node again through the simplifying constructors.
    ///
    /// # Panics
    /// On a variable, which only [`Terms::var`] can make.
    pub fn build(&mut self, node: Node, width: u32) -> Term {
        match node {
            Node::Const(value) => self.constant(width, value),
            Node::Var(_) => panic!("a variable cannot be rebuilt from its node"),
            Node::Mark { label, value } => self.mark(label, value),
            Node::Not(a) => self.not(a),
            Node::And(a, b) => self.and(a, b),
            Node::Or(a, b) => self.or(a, b),
            Node::Compare(comparison, a, b) => self.compare(comparison, a, b),
            Node::Ite(condition, a, b) => self.ite(condition, a, b),
            Node::Binary(operator, a, b) => self.binary(operator, a, b),
            Node::Offset { base, delta } => self.offset(base, delta),
            Node::ZeroExtend(value) => self.zero_extend(value, width),
            Node::SignExtend(value) => self.sign_extend(value, width),
            Node::Extract { value, low } => self.extract(value, low, width),
            Node::Concat { high, low } => self.concat(high, low),
        }
    }

    /// Like [`build`](Self::build), for a node that was simplified in another table: a connective stays as it is.
    pub fn build_simplified(&mut self, node: Node, width: u32) -> Term {
        let is_plain = |terms: &Terms, operand| operand > Term::TRUE && terms.unmarked(operand) == operand;
        match node {
            Node::And(a, b) | Node::Or(a, b) if a != b && is_plain(self, a) && is_plain(self, b) => {
                let connective = if matches!(node, Node::And(..)) { Node::And } else { Node::Or };
                self.intern(connective(a.min(b), a.max(b)), width)
            }
            _ => self.build(node, width),
        }
    }

    /// Frees all that only construction needs. It is rebuilt if another term is made.
    pub fn shrink(&mut self) {
        self.index = Index::default();
        self.entries.shrink_to_fit();
        self.var_kinds.shrink_to_fit();
    }

    /// The term as the operand of a computation: without marks, and a constant if all its bits are known.
    #[inline]
    fn operand(&mut self, term: Term) -> Term {
        self.ensure_index();
        let term = self.unmarked(term);
        let Entry { node, width, .. } = *self.entry(term);
        match self.bits(term).value(width) {
            Some(value) if !matches!(node, Node::Const(_)) => self.constant(width, value),
            _ => term,
        }
    }

    /// Builds a wide value from words, which `word` makes from their lowest bit and their width.
    fn assemble(&mut self, width: u32, mut word: impl FnMut(&mut Self, u32, u32) -> Term) -> Term {
        let mut whole = word(self, 0, WORD.min(width));
        for low in (WORD..width).step_by(WORD as usize) {
            let high = word(self, low, WORD.min(width - low));
            whole = self.concat(high, whole);
        }
        whole
    }

    /// Stands for an operation on wide values that terms cannot express.
    fn unknown_from(&mut self, width: u32, a: Term, b: Term) -> Term {
        self.var(width, VarKind::Plain, self.flags(a) | self.flags(b))
    }
}
