//! Binary operators. A constant goes to the right, and the constant of a sum outermost.

use super::Terms;
use crate::bits::KnownBits;
use crate::word::{WORD, mask, sign_bit};
use crate::{Node, Operator, Term};

/// An operation is moved into a choice among at most this many constants.
const SMALL_CHOICE: u8 = 8;

impl Terms {
    /// Beyond 64 bits only the bitwise operators are exact; the others give a new variable.
    pub fn binary(&mut self, operator: Operator, a: Term, b: Term) -> Term {
        debug_assert_eq!(self.width(a), self.width(b));
        let (a, b, width) = (self.operand(a), self.operand(b), self.width(a));
        if width > WORD {
            return self.binary_wide(operator, a, b);
        }
        if let Some(value) = KnownBits::binary(operator, self.bits(a), self.bits(b), width).value(width) {
            return self.constant(width, value);
        }
        if width == 1 {
            return self.binary_on_conditions(operator, a, b);
        }
        let (a, b) = self.in_order(operator, a, b);
        let simpler = self.nested(|terms| match terms.as_const(b) {
            Some(constant) => terms.with_constant(operator, a, constant).or_else(|| terms.on_arms(operator, a, b)),
            None => terms.with_variable(operator, a, b).or_else(|| terms.on_arms(operator, a, b)),
        });
        simpler.unwrap_or_else(|| self.intern(Node::Binary(operator, a, b), width))
    }

    fn in_order(&self, operator: Operator, a: Term, b: Term) -> (Term, Term) {
        let rank = |term| (self.as_const(term).is_some(), term);
        if operator.commutes() && rank(a) > rank(b) { (b, a) } else { (a, b) }
    }

    fn binary_with(&mut self, operator: Operator, term: Term, value: u64) -> Term {
        let value = self.constant(self.width(term), value);
        self.binary(operator, term, value)
    }

    /// The term as `rest + constant`.
    pub(super) fn split_addend(&self, term: Term) -> (Term, u64) {
        self.split_constant(Operator::Add, term).unwrap_or((term, 0))
    }

    fn split_constant(&self, operator: Operator, term: Term) -> Option<(Term, u64)> {
        match self.node(term) {
            Node::Binary(found, rest, constant) if found == operator => Some((rest, self.as_const(constant)?)),
            _ => None,
        }
    }

    fn binary_wide(&mut self, operator: Operator, a: Term, b: Term) -> Term {
        if !matches!(operator, Operator::And | Operator::Or | Operator::Xor) {
            return self.unknown_from(self.width(a), a, b);
        }
        self.assemble(self.width(a), |terms, low, width| {
            let (a, b) = (terms.extract(a, low, width), terms.extract(b, low, width));
            terms.binary(operator, a, b)
        })
    }

    fn binary_on_conditions(&mut self, operator: Operator, a: Term, b: Term) -> Term {
        match operator {
            Operator::And | Operator::Mul => self.and(a, b),
            Operator::Or => self.or(a, b),
            Operator::Xor | Operator::Add | Operator::Sub => {
                let same = self.eq(a, b);
                self.not(same)
            }
            Operator::UDiv | Operator::SDiv => self.choose(b, a, Term::TRUE),
            Operator::URem | Operator::SRem | Operator::Shl | Operator::LShr => self.choose(b, Term::FALSE, a),
            Operator::AShr => a,
        }
    }

    pub(super) fn as_small_choice(&self, term: Term) -> Option<(Term, Term, Term)> {
        match (self.node(term), self.facts(term).constant_leaves) {
            (Node::Ite(condition, then, otherwise), 1..=SMALL_CHOICE) => Some((condition, then, otherwise)),
            _ => None,
        }
    }

    fn on_arms(&mut self, operator: Operator, a: Term, b: Term) -> Option<Term> {
        let choice_is_left = self.as_const(a).is_none();
        let (choice, constant) = if choice_is_left { (a, b) } else { (b, a) };
        self.as_const(constant)?;
        let (condition, then, otherwise) = self.as_small_choice(choice)?;
        let [then, otherwise] = [then, otherwise]
            .map(|arm| if choice_is_left { self.binary(operator, arm, b) } else { self.binary(operator, a, arm) });
        Some(self.ite(condition, then, otherwise))
    }

    fn with_constant(&mut self, operator: Operator, term: Term, constant: u64) -> Option<Term> {
        use Operator::*;
        let width = self.width(term);
        let bits = self.bits(term);
        match (operator, constant) {
            (Add | Sub | Or | Xor | Shl | LShr | AShr, 0) | (Mul | UDiv | SDiv, 1) => return Some(term),
            (And, _) if bits.possible(width) & !constant == 0 => return Some(term),
            (Or, _) if constant & !bits.ones == 0 => return Some(term),
            (SRem, 1) => return Some(self.constant(width, 0)),
            (Sub, _) => return Some(self.binary_with(Add, term, constant.wrapping_neg())),
            (UDiv, _) if constant.is_power_of_two() => {
                return Some(self.binary_with(LShr, term, constant.trailing_zeros().into()));
            }
            (URem, _) if constant.is_power_of_two() => return Some(self.binary_with(And, term, constant - 1)),
            (SDiv | SRem | AShr, 1..) if bits.zeros & !constant & sign_bit(width) != 0 => {
                let unsigned =
                    [(SDiv, UDiv), (SRem, URem), (AShr, LShr)].into_iter().find(|pair| pair.0 == operator)?;
                return Some(self.binary_with(unsigned.1, term, constant));
            }
            _ => {}
        }
        if let Some((rest, inner)) = self.split_constant(operator, term) {
            if operator.commutes() {
                return Some(self.binary_with(operator, rest, operator.apply(inner, constant, width)));
            } else if matches!(operator, Shl | LShr | AShr) {
                return Some(self.binary_with(operator, rest, inner.saturating_add(constant).min(width.into())));
            }
        }
        if operator == LShr
            && let Some((rest, amount)) = self.split_constant(Shl, term)
            && amount == constant
        {
            return Some(self.binary_with(And, rest, LShr.apply(mask(width), amount, width)));
        }
        // Scaling `i + 1` leaves the constant outermost, so that neighbouring elements share their variable part.
        if let (Mul | Shl, Some((rest, addend))) = (operator, self.split_constant(Add, term)) {
            let scaled = self.binary_with(operator, rest, constant);
            return Some(self.binary_with(Add, scaled, operator.apply(addend, constant, width)));
        }
        let narrowed = self.keeping(term, bits_read(operator, constant, mask(width), width)?)?;
        Some(self.binary_with(operator, narrowed, constant))
    }

    /// A simpler term that agrees with this one on the `wanted` bits.
    pub(super) fn keeping(&mut self, term: Term, wanted: u64) -> Option<Term> {
        let Node::Binary(operator, a, b) = self.node(term) else { return None };
        let is_neutral = |operand| match operator {
            Operator::Or | Operator::Xor => wanted & !self.bits(operand).zeros == 0,
            Operator::And => wanted & !self.bits(operand).ones == 0,
            _ => false,
        };
        let rest = [(a, b), (b, a)].into_iter().find(|pair| is_neutral(pair.1));
        self.nested(|terms| {
            if let Some((rest, _)) = rest {
                return terms.keeping(rest, wanted).or(Some(rest));
            }
            let read = bits_read(operator, terms.as_const(b)?, wanted, terms.width(term))?;
            let narrowed = terms.keeping(a, read)?;
            Some(terms.binary(operator, narrowed, b))
        })
    }

    fn with_variable(&mut self, operator: Operator, a: Term, b: Term) -> Option<Term> {
        use Operator::*;
        match (operator, self.node(a), self.node(b)) {
            (And | Or, ..) if a == b => return Some(a),
            (Sub | Xor, ..) if a == b => return Some(self.constant(self.width(a), 0)),
            (Sub, Node::Binary(Add, x, y), _) if x == b || y == b => return Some(if x == b { y } else { x }),
            (Add, _, Node::Binary(Sub, x, y)) if y == a => return Some(x),
            (Add | Sub, ..) => {}
            _ => return None,
        }
        if operator == Sub
            && let Some((a, b)) = self.displacements(a, b)
        {
            return Some(self.binary(Sub, a, b));
        }
        let ((a, addend_a), (b, addend_b)) = (self.split_addend(a), self.split_addend(b));
        if (addend_a, addend_b) == (0, 0) {
            return None;
        }
        let rest = self.binary(operator, a, b);
        Some(self.binary_with(Add, rest, operator.apply(addend_a, addend_b, self.width(a))))
    }
}

/// The bits of `x` on which the `wanted` bits of `x operator constant` depend, for masks and shifts.
fn bits_read(operator: Operator, constant: u64, wanted: u64, width: u32) -> Option<u64> {
    match operator {
        Operator::And => Some(wanted & constant),
        Operator::Or => Some(wanted & !constant),
        Operator::Shl => Some(Operator::LShr.apply(wanted, constant, width)),
        Operator::LShr => Some(Operator::Shl.apply(wanted, constant, width)),
        Operator::AShr => Some(Operator::Shl.apply(wanted, constant, width) | sign_bit(width)),
        _ => None,
    }
}
