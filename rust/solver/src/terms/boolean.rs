//! Connectives and choices. The rules are written once, for conjunction; disjunction gets them by De Morgan's law.

use rustc_hash::FxHashMap;

use super::Terms;
use crate::{Comparison, Node, Operator, Term, TermSet};

/// How many levels of a conjunction are searched for a part that settles another condition.
const LOOKAHEAD: u32 = 2;

/// A condition or its negation, which need not be in the table.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Literal {
    atom: Term,
    holds: bool,
}

const TRUE: Literal = Literal { atom: Term::TRUE, holds: true };

impl std::ops::Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal { holds: !self.holds, ..self }
    }
}

impl Terms {
    /// On a value wider than one bit this is the bitwise complement; `and` and `or` are bitwise there too.
    pub fn not(&mut self, term: Term) -> Term {
        let width = self.width(term);
        if width > 1 {
            let ones = self.sign_extend(Term::TRUE, width);
            return self.binary(Operator::Xor, term, ones);
        }
        self.term_of(!self.literal(term))
    }

    pub fn and(&mut self, a: Term, b: Term) -> Term {
        if self.width(a) > 1 {
            return self.binary(Operator::And, a, b);
        }
        let both = self.conjoin(self.literal(a), self.literal(b), true);
        self.term_of(both)
    }

    pub fn or(&mut self, a: Term, b: Term) -> Term {
        if self.width(a) > 1 {
            return self.binary(Operator::Or, a, b);
        }
        let neither = self.conjoin(!self.literal(a), !self.literal(b), false);
        self.term_of(!neither)
    }

    /// The conjunction of the conditions, from left to right.
    pub fn all(&mut self, conditions: impl IntoIterator<Item = Term>) -> Term {
        conditions.into_iter().fold(Term::TRUE, |all, condition| self.and(all, condition))
    }

    /// The disjunction of the conditions, from left to right.
    pub fn any(&mut self, conditions: impl IntoIterator<Item = Term>) -> Term {
        conditions.into_iter().fold(Term::FALSE, |any, condition| self.or(any, condition))
    }

    pub fn ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        debug_assert_eq!((self.width(condition), self.width(then)), (1, self.width(otherwise)));
        let Literal { atom: condition, holds } = self.literal(condition);
        let (then, otherwise) = if holds { (then, otherwise) } else { (otherwise, then) };
        if condition == Term::TRUE || then == otherwise {
            return then;
        }
        let taken = Literal { atom: condition, holds: true };
        let (then, otherwise) = (self.arm_under(taken, then), self.arm_under(!taken, otherwise));
        if then == otherwise {
            return then;
        }
        let node = Node::Ite(condition, then, otherwise);
        match self.width(then) {
            1 => {
                let formula = self.choose(condition, then, otherwise);
                let is_marked = |arm| self.unmarked(arm) != arm;
                if is_marked(then) || is_marked(otherwise) { self.intern_as(node, 1, Some(formula)) } else { formula }
            }
            width => self.intern(node, width),
        }
    }

    /// Appends the conditions whose conjunction is `term`, leaving out those that `out` already has.
    pub fn conjuncts(&mut self, term: Term, out: &mut Vec<Term>) {
        let (mut pending, mut seen) = (vec![self.unmarked(term)], TermSet::default());
        out.iter().rev().for_each(|&known| _ = seen.insert(known));
        while let Some(term) = pending.pop() {
            if term == Term::TRUE || !seen.insert(term) {
                continue;
            }
            match self.parts(self.literal(term)) {
                Some((a, b)) => pending.extend([self.term_of(b), self.term_of(a)]),
                None => out.push(term),
            }
        }
    }

    /// `condition` without those of its conjuncts that `fact` has too. The parts that lose none stay shared.
    pub fn given(&mut self, condition: Term, fact: Term) -> Term {
        if let Some(&known) = self.index.remainders.get(&(condition, fact)) {
            return known;
        }
        let rest = self.remainder(condition, fact);
        self.index.remainders.insert((condition, fact), rest);
        rest
    }

    fn remainder(&mut self, condition: Term, fact: Term) -> Term {
        let mut granted = Vec::new();
        self.conjuncts(fact, &mut granted);
        let mut rest: FxHashMap<Term, Term> = granted.iter().map(|&conjunct| (conjunct, Term::TRUE)).collect();
        // A term is younger than its operands, so an older one holds none of them.
        let oldest = granted.iter().map(|&conjunct| self.literal(conjunct).atom).min().unwrap_or(Term::TRUE);
        let condition = self.unmarked(condition);
        let mut pending = vec![condition];
        while let Some(&term) = pending.last() {
            let literal = self.literal(term);
            let parts = self.parts(literal).filter(|_| literal.atom > oldest && !rest.contains_key(&term));
            let Some(parts) = parts.map(|(a, b)| [a, b].map(|part| self.term_of(part))) else {
                rest.entry(term).or_insert(term);
                pending.pop();
                continue;
            };
            match parts.map(|part| rest.get(&part).copied()) {
                [Some(a), Some(b)] => _ = rest.insert(term, if [a, b] == parts { term } else { self.and(a, b) }),
                _ => pending.extend(parts),
            }
        }
        rest[&condition]
    }

    #[inline]
    fn literal(&self, term: Term) -> Literal {
        let term = self.unmarked(term);
        match self.node(term) {
            Node::Not(atom) => Literal { atom, holds: false },
            Node::Const(value) => Literal { holds: value == 1, ..TRUE },
            _ => Literal { atom: term, holds: true },
        }
    }

    #[inline]
    fn term_of(&mut self, literal: Literal) -> Term {
        match literal {
            Literal { atom, holds: true } => atom,
            Literal { atom: Term::TRUE, .. } => Term::FALSE,
            Literal { atom, .. } => self.intern(Node::Not(atom), 1),
        }
    }

    /// The two sides of a literal that is a conjunction.
    #[inline]
    fn parts(&self, literal: Literal) -> Option<(Literal, Literal)> {
        match (self.node(literal.atom), literal.holds) {
            (Node::And(a, b), true) => Some((self.literal(a), self.literal(b))),
            (Node::Or(a, b), false) => Some((!self.literal(a), !self.literal(b))),
            _ => None,
        }
    }

    /// The truth of `question` where `fact` holds, if a glance shows it.
    fn settle(&self, fact: Literal, question: Literal, lookahead: u32) -> Option<bool> {
        if fact.atom == question.atom {
            return Some(fact.holds == question.holds);
        }
        if let Some((a, b)) = self.parts(fact).filter(|_| lookahead > 0) {
            return self.settle(a, question, lookahead - 1).or_else(|| self.settle(b, question, lookahead - 1));
        }
        if let (true, Node::Compare(Comparison::Eq, subject, value)) = (fact.holds, self.node(fact.atom))
            && let Node::Compare(comparison, asked, bound) = self.node(question.atom)
            && asked == subject
        {
            let holds = comparison.holds(self.as_const(value)?, self.as_const(bound)?, self.width(subject));
            return Some(holds == question.holds);
        }
        None
    }

    /// `a ∧ b`, stored as an `And` or else as the negation of an `Or`.
    fn conjoin(&mut self, a: Literal, b: Literal, as_and: bool) -> Literal {
        if a == TRUE || b == !TRUE {
            return b;
        }
        if b == TRUE || a == !TRUE {
            return a;
        }
        if let Some(simpler) = self.absorb(a, b, as_and).or_else(|| self.absorb(b, a, as_and)) {
            return simpler;
        }
        if let Some(simpler) = self.factor(a, b, as_and) {
            return simpler;
        }
        let (a, b) = if as_and { (a, b) } else { (!a, !b) };
        let (a, b) = (self.term_of(a), self.term_of(b));
        let node = if as_and { Node::And(a.min(b), a.max(b)) } else { Node::Or(a.min(b), a.max(b)) };
        Literal { atom: self.intern(node, 1), holds: as_and }
    }

    /// Simplifies `fact ∧ other` by what `fact` says of `other` or of its alternatives.
    fn absorb(&mut self, fact: Literal, other: Literal, as_and: bool) -> Option<Literal> {
        if let Some(holds) = self.settle(fact, other, LOOKAHEAD) {
            return Some(if holds { fact } else { !TRUE });
        }
        if let Some((a, b)) = self.parts(other) {
            let refuted = |part| self.settle(fact, part, 1) == Some(false);
            return (refuted(a) || refuted(b)).then_some(!TRUE);
        }
        let (a, b) = self.parts(!other)?;
        let remaining = match (self.settle(fact, !a, 1), self.settle(fact, !b, 1)) {
            (Some(true), _) | (_, Some(true)) => return Some(fact),
            (Some(false), _) => !b,
            (_, Some(false)) => !a,
            (None, None) => return None,
        };
        self.nested(|terms| Some(terms.conjoin(fact, remaining, as_and)))
    }

    /// `¬(s ∧ x) ∧ ¬(s ∧ y)` is `¬(s ∧ (x ∨ y))`, which turns the guards of two arms back into that of their branch.
    fn factor(&mut self, a: Literal, b: Literal, as_and: bool) -> Option<Literal> {
        let ((p, q), (r, s)) = (self.parts(!a)?, self.parts(!b)?);
        let pairings = [(p, q, r, s), (p, q, s, r), (q, p, r, s), (q, p, s, r)];
        let (shared, x, _, y) = pairings.into_iter().find(|pairing| pairing.0 == pairing.2)?;
        self.nested(|terms| {
            let neither = terms.conjoin(!x, !y, as_and);
            Some(!terms.conjoin(shared, !neither, !as_and))
        })
    }

    /// Skips the choices at the top of an arm that its condition settles.
    fn arm_under(&self, fact: Literal, mut arm: Term) -> Term {
        for _ in 0..=LOOKAHEAD {
            let Node::Ite(inner, then, otherwise) = self.node(arm) else { break };
            let Some(holds) = self.settle(fact, self.literal(inner), 1) else { break };
            arm = if holds { then } else { otherwise };
        }
        arm
    }

    /// A choice between two conditions, as connectives.
    pub(super) fn choose(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        let (condition, then, otherwise) = (self.literal(condition), self.literal(then), self.literal(otherwise));
        let chosen = if then == otherwise {
            then
        } else if then == TRUE {
            !self.conjoin(!condition, !otherwise, false)
        } else if otherwise == TRUE {
            !self.conjoin(condition, !then, false)
        } else {
            let (first, second) = (self.conjoin(condition, then, true), self.conjoin(!condition, otherwise, true));
            !self.conjoin(!first, !second, false)
        };
        self.term_of(chosen)
    }
}
