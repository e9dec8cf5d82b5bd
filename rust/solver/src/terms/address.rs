//! Pointer arithmetic. It is taken to stay inside its object, so it neither wraps nor reaches another object.

use super::Terms;
use crate::{Comparison, Node, Operator, Term, VarKind};

/// Marks keep `Offset`s from merging, so an address can have more than the usual two.
const MAX_STEPS: usize = 8;

/// `root + variable + constant`.
#[derive(Clone, Copy)]
struct Address {
    root: Term,
    variable: Option<Term>,
    constant: u64,
}

impl Terms {
    /// Sums stay flat, with the constant outermost: `Offset(Offset(base, variable), constant)`.
    pub fn offset(&mut self, mut base: Term, delta: Term) -> Term {
        let width = self.width(base);
        if width == 1 || width > crate::word::WORD {
            let delta = self.resize(delta, width, true);
            return self.binary(Operator::Add, base, delta);
        }
        let mut delta = self.resize(delta, width, true);
        while let Node::Offset { base: inner, delta: step } = self.node(base) {
            delta = self.binary(Operator::Add, step, delta);
            base = inner;
        }
        let delta = self.operand(delta);
        let constant = match self.as_const(delta) {
            Some(constant) => constant,
            None => {
                let (variable, constant) = self.split_addend(delta);
                base = self.intern(Node::Offset { base, delta: variable }, width);
                constant
            }
        };
        match self.node(base) {
            _ if constant == 0 => base,
            Node::Const(address) => self.constant(width, address.wrapping_add(constant)),
            _ => {
                let delta = self.constant(width, constant);
                self.intern(Node::Offset { base, delta }, width)
            }
        }
    }

    fn address(&self, term: Term) -> Address {
        let mut address = Address { root: term, variable: None, constant: 0 };
        for _ in 0..MAX_STEPS {
            let Node::Offset { base, delta } = self.node(address.root) else { break };
            match self.as_const(delta) {
                Some(step) => address.constant = address.constant.wrapping_add(step),
                None if address.variable.is_none() => address.variable = Some(delta),
                None => break,
            }
            address.root = self.unmarked(base);
        }
        address
    }

    /// How far each of two different addresses lies from their root, if they have the same one.
    pub(super) fn displacements(&mut self, a: Term, b: Term) -> Option<(Term, Term)> {
        let (a, b) = (self.address(a), self.address(b));
        if a.root != b.root || self.as_const(a.root).is_some() {
            return None;
        }
        let mut displacement = |address: Address| {
            let constant = self.constant(self.width(a.root), address.constant);
            match address.variable {
                Some(variable) if a.variable != b.variable => self.binary(Operator::Add, variable, constant),
                _ => constant,
            }
        };
        Some((displacement(a), displacement(b)))
    }

    pub(super) fn compare_addresses(&mut self, comparison: Comparison, a: Term, b: Term) -> Option<Term> {
        if let Some((a, b)) = self.displacements(a, b) {
            return Some(if comparison == Comparison::Eq { self.eq(a, b) } else { self.slt(a, b) });
        }
        let (root_a, root_b) = (self.address(a).root, self.address(b).root);
        let (kind_a, kind_b) = (self.kind_of(root_a), self.kind_of(root_b));
        if comparison != Comparison::Eq || !kind_a.is_apart_from(kind_b) {
            None
        } else if kind_a.is_never_null() || kind_b.is_never_null() {
            Some(Term::FALSE)
        } else if (root_a, root_b) == (a, b) {
            let (a, b) = (self.is_zero(a), self.is_zero(b));
            Some(self.and(a, b))
        } else {
            None
        }
    }

    fn kind_of(&self, term: Term) -> VarKind {
        if let Node::Var(var) = self.node(term) { self.var_kind(var) } else { VarKind::Plain }
    }
}
