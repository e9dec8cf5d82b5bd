//! Comparisons. A constant always ends up on the right.

use super::Terms;
use crate::word::{WORD, mask, sign_bit, signed};
use crate::{Comparison, Node, Operator, Term};

impl Terms {
    pub fn eq(&mut self, a: Term, b: Term) -> Term {
        self.compare(Comparison::Eq, a, b)
    }

    pub fn ult(&mut self, a: Term, b: Term) -> Term {
        self.compare(Comparison::Ult, a, b)
    }

    pub fn slt(&mut self, a: Term, b: Term) -> Term {
        self.compare(Comparison::Slt, a, b)
    }

    pub fn is_zero(&mut self, term: Term) -> Term {
        self.compare_with(Comparison::Eq, term, 0)
    }

    pub fn compare(&mut self, comparison: Comparison, a: Term, b: Term) -> Term {
        debug_assert_eq!(self.width(a), self.width(b));
        let (a, b, width) = (self.operand(a), self.operand(b), self.width(a));
        if a == b {
            return self.boolean(comparison == Comparison::Eq);
        }
        if width == 1 {
            return self.compare_conditions(comparison, a, b);
        }
        if width > WORD {
            return self.compare_wide(comparison, a, b);
        }
        if let Some(holds) = self.decide_by_bits(comparison, a, b) {
            return self.boolean(holds);
        }
        let (a, b) = match (comparison, self.as_const(a), self.as_const(b)) {
            (Comparison::Eq, Some(_), _) => (b, a),
            (Comparison::Eq, None, None) => (a.min(b), a.max(b)),
            // The bound is not the greatest value, or the bits would have decided.
            (_, Some(bound), _) => {
                let at_most = self.compare_with(comparison, b, bound.wrapping_add(1));
                return self.not(at_most);
            }
            _ => (a, b),
        };
        if let Some(&known) = self.index.comparisons.get(&(comparison, a, b)) {
            return known;
        }
        let simpler = self.nested(|terms| terms.simplify_comparison(comparison, a, b));
        let result = simpler.unwrap_or_else(|| self.intern(Node::Compare(comparison, a, b), 1));
        self.index.comparisons.insert((comparison, a, b), result);
        result
    }

    fn compare_with(&mut self, comparison: Comparison, term: Term, value: u64) -> Term {
        let value = self.constant(self.width(term), value);
        self.compare(comparison, term, value)
    }

    fn compare_conditions(&mut self, comparison: Comparison, a: Term, b: Term) -> Term {
        // As a signed number, a set bit is -1.
        let (clear, set) = match comparison {
            Comparison::Ult => (a, b),
            Comparison::Slt => (b, a),
            Comparison::Eq => {
                let (first, second) = (a.min(b), a.max(b));
                let opposite = if first == Term::TRUE { Term::FALSE } else { self.not(second) };
                return self.choose(first, second, opposite);
            }
        };
        self.choose(clear, Term::FALSE, set)
    }

    /// Word by word from the lowest, so that each higher word overrides those below unless it is equal.
    fn compare_wide(&mut self, comparison: Comparison, a: Term, b: Term) -> Term {
        let width = self.width(a);
        let mut result = self.boolean(comparison == Comparison::Eq);
        for low in (0..width).step_by(WORD as usize) {
            let bits = WORD.min(width - low);
            let (a, b) = (self.extract(a, low, bits), self.extract(b, low, bits));
            let less = match comparison {
                Comparison::Eq => Term::FALSE,
                Comparison::Slt if low + bits == width => self.slt(a, b),
                _ => self.ult(a, b),
            };
            let equal = self.eq(a, b);
            let carried = self.and(equal, result);
            result = self.or(less, carried);
        }
        result
    }

    fn decide_by_bits(&self, comparison: Comparison, a: Term, b: Term) -> Option<bool> {
        fn less<T: Ord>(a: (T, T), b: (T, T)) -> Option<bool> {
            if a.1 < b.0 { Some(true) } else { (a.0 >= b.1).then_some(false) }
        }
        let (a, b, width) = (self.bits(a), self.bits(b), self.width(a));
        match comparison {
            Comparison::Eq => a.contradicts(b).then_some(false),
            Comparison::Ult => less((a.ones, a.possible(width)), (b.ones, b.possible(width))),
            Comparison::Slt => less(a.signed_bounds(width), b.signed_bounds(width)),
        }
    }

    fn simplify_comparison(&mut self, comparison: Comparison, a: Term, b: Term) -> Option<Term> {
        let direct = match (comparison, self.as_const(b)) {
            (Comparison::Eq, Some(value)) => self.equals_constant(a, value),
            (_, Some(bound)) => self.below_constant(comparison, a, bound),
            (_, None) => self.compare_addresses(comparison, a, b).or_else(|| self.compare_alike(comparison, a, b)),
        };
        direct.or_else(|| self.compare_arms(comparison, a, b))
    }

    /// Moves the comparison to the leaves of a choice, where some of them will fold.
    fn compare_arms(&mut self, comparison: Comparison, a: Term, b: Term) -> Option<Term> {
        let is_choice = |term| matches!(self.node(term), Node::Ite(..));
        let (choice, other) = if is_choice(b) && comparison == Comparison::Eq { (b, a) } else { (a, b) };
        let Node::Ite(condition, then, otherwise) = self.node(choice) else { return None };
        let is_definite = !is_choice(other) && self.facts(other).has_definite_leaf;
        let is_an_arm = other == self.unmarked(then) || other == self.unmarked(otherwise);
        if !(is_an_arm || is_definite && self.facts(choice).has_definite_leaf) {
            return None;
        }
        let (then, otherwise) = (self.compare(comparison, then, other), self.compare(comparison, otherwise, other));
        Some(self.choose(condition, then, otherwise))
    }

    fn equals_constant(&mut self, term: Term, value: u64) -> Option<Term> {
        if value == 0 && self.facts(term).is_object {
            return Some(Term::FALSE);
        }
        let width = self.width(term);
        let (inner, value) = match self.node(term) {
            Node::SignExtend(inner) if signed(value, self.width(inner)) != signed(value, width) => {
                return Some(Term::FALSE);
            }
            // The known bits have ruled out a value that a zero extension cannot have.
            Node::ZeroExtend(inner) | Node::SignExtend(inner) => (inner, value),
            Node::Concat { high, low } => {
                let high = self.compare_with(Comparison::Eq, high, value >> self.width(low));
                let low = self.compare_with(Comparison::Eq, low, value);
                return Some(self.and(high, low));
            }
            Node::Binary(operator, a, b) => match (operator, self.as_const(a), self.as_const(b)) {
                (Operator::Add, _, Some(addend)) => (a, value.wrapping_sub(addend)),
                (Operator::Xor, _, Some(flipped)) => (a, value ^ flipped),
                (Operator::Sub, Some(minuend), _) => (b, minuend.wrapping_sub(value)),
                (Operator::Sub | Operator::Xor, ..) if value == 0 => return Some(self.eq(a, b)),
                (Operator::Or, ..) if value == 0 => {
                    let (a, b) = (self.is_zero(a), self.is_zero(b));
                    return Some(self.and(a, b));
                }
                // Both ways to test one flag become the same atom.
                (Operator::And, _, Some(flag)) if flag.is_power_of_two() && value == flag => {
                    let clear = self.is_zero(term);
                    return Some(self.not(clear));
                }
                _ => return None,
            },
            _ => return None,
        };
        Some(self.compare_with(Comparison::Eq, inner, value))
    }

    fn below_constant(&mut self, comparison: Comparison, term: Term, bound: u64) -> Option<Term> {
        let width = self.width(term);
        let least = if comparison == Comparison::Slt { sign_bit(width) } else { 0 };
        if bound == least + 1 {
            return Some(self.compare_with(Comparison::Eq, term, least));
        }
        if bound == least.wrapping_sub(1) & mask(width) {
            let greatest = self.compare_with(Comparison::Eq, term, bound);
            return Some(self.not(greatest));
        }
        match self.node(term) {
            // The known bits have decided every bound outside the narrow range.
            Node::ZeroExtend(inner) => Some(self.compare_with(Comparison::Ult, inner, bound)),
            Node::SignExtend(inner) if signed(bound, self.width(inner)) == signed(bound, width) => {
                Some(self.compare_with(comparison, inner, bound))
            }
            Node::SignExtend(_) if comparison == Comparison::Slt => Some(self.boolean(signed(bound, width) > 0)),
            Node::SignExtend(inner) => Some(self.compare_with(comparison, inner, sign_bit(self.width(inner)))),
            _ => None,
        }
    }

    /// Cancels what two terms that are not constants have in common.
    fn compare_alike(&mut self, comparison: Comparison, a: Term, b: Term) -> Option<Term> {
        match (self.node(a), self.node(b)) {
            (Node::SignExtend(a), Node::SignExtend(b)) if self.width(a) == self.width(b) => {
                Some(self.compare(comparison, a, b))
            }
            (Node::ZeroExtend(a), Node::ZeroExtend(b)) if self.width(a) == self.width(b) => {
                Some(if comparison == Comparison::Eq { self.eq(a, b) } else { self.ult(a, b) })
            }
            _ if comparison == Comparison::Eq => {
                let ((a, addend_a), (b, addend_b)) = (self.split_addend(a), self.split_addend(b));
                if addend_a == addend_b {
                    (addend_a != 0).then(|| self.eq(a, b))
                } else {
                    (a == b).then_some(Term::FALSE)
                }
            }
            _ => None,
        }
    }
}
