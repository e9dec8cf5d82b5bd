//! Bits whose values are known, and how each operator carries them.

use crate::word::{WORD, mask, shift_left, sign_bit, signed};
use crate::{Node, Operator, Term};

/// Neither set has bits above the width.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct KnownBits {
    pub zeros: u64,
    pub ones: u64,
}

impl KnownBits {
    pub fn exactly(value: u64, width: u32) -> Self {
        KnownBits { zeros: !value & mask(width), ones: value }
    }

    pub fn known(self) -> u64 {
        self.zeros | self.ones
    }

    pub fn value(self, width: u32) -> Option<u64> {
        (self.known() == mask(width)).then_some(self.ones)
    }

    /// The bits that may be set, which is also the largest unsigned value.
    pub fn possible(self, width: u32) -> u64 {
        !self.zeros & mask(width)
    }

    pub fn contradicts(self, other: Self) -> bool {
        self.ones & other.zeros != 0 || self.zeros & other.ones != 0
    }

    pub fn signed_bounds(self, width: u32) -> (i64, i64) {
        let free_sign = sign_bit(width) & !self.known();
        (signed(self.ones | free_sign, width), signed(self.possible(width) & !free_sign, width))
    }

    /// What holds of a value that is one of the two.
    pub fn either(self, other: Self) -> Self {
        KnownBits { zeros: self.zeros & other.zeros, ones: self.ones & other.ones }
    }

    pub fn map(self, f: impl Fn(u64) -> u64) -> Self {
        KnownBits { zeros: f(self.zeros), ones: f(self.ones) }
    }

    pub fn inverted(self) -> Self {
        KnownBits { zeros: self.ones, ones: self.zeros }
    }

    fn with_zeros(self, zeros: u64) -> Self {
        KnownBits { zeros: self.zeros | zeros, ones: self.ones }
    }

    /// The bits of a node of at most a word, given the bits and width of each operand.
    #[inline]
    pub fn of(node: Node, width: u32, operand: impl Fn(Term) -> (KnownBits, u32)) -> Self {
        let all = mask(width);
        match node {
            Node::Const(value) => Self::exactly(value, width),
            Node::Var(_) | Node::Not(_) | Node::And(..) | Node::Or(..) | Node::Compare(..) => Self::default(),
            Node::Mark { value, .. } => operand(value).0,
            Node::Ite(_, a, b) => operand(a).0.either(operand(b).0),
            Node::Binary(operator, a, b) => Self::binary(operator, operand(a).0, operand(b).0, width),
            Node::Offset { base, delta } => Self::binary(Operator::Add, operand(base).0, operand(delta).0, width),
            Node::ZeroExtend(value) => {
                let (bits, narrow) = operand(value);
                bits.with_zeros(all & !mask(narrow))
            }
            Node::SignExtend(value) => {
                let (bits, narrow) = operand(value);
                bits.map(|set| signed(set, narrow) as u64 & all)
            }
            Node::Extract { value, low } => operand(value).0.map(|set| (set >> low) & all),
            Node::Concat { high, low } => {
                let (low, shift) = operand(low);
                let high = operand(high).0.map(|set| set << shift);
                KnownBits { zeros: high.zeros | low.zeros, ones: high.ones | low.ones }
            }
        }
    }

    pub fn binary(operator: Operator, a: Self, b: Self, width: u32) -> Self {
        let all = mask(width);
        if let (Some(a), Some(b)) = (a.value(width), b.value(width)) {
            return Self::exactly(operator.apply(a, b, width), width);
        }
        let at_most = |limit: u64| Self::default().with_zeros(all & !mask(WORD - limit.leading_zeros()));
        match (operator, b.value(width)) {
            (Operator::And, _) => KnownBits { zeros: a.zeros | b.zeros, ones: a.ones & b.ones },
            (Operator::Or, _) => KnownBits { zeros: a.zeros & b.zeros, ones: a.ones | b.ones },
            (Operator::Xor, _) => {
                let known = a.known() & b.known();
                KnownBits { zeros: !(a.ones ^ b.ones) & known, ones: (a.ones ^ b.ones) & known }
            }
            (Operator::Add, _) => Self::sum(a, b, 0, width),
            (Operator::Sub, _) => Self::sum(a, b.inverted(), 1, width),
            (Operator::Mul, _) => {
                let low = mask(a.zeros.trailing_ones() + b.zeros.trailing_ones()) & all;
                at_most(a.possible(width).saturating_mul(b.possible(width))).with_zeros(low)
            }
            (Operator::Shl, Some(amount)) => {
                let amount = amount.min(WORD.into()) as u32;
                a.map(|set| shift_left(set, amount) & all).with_zeros(mask(amount) & all)
            }
            (Operator::LShr, Some(amount)) => {
                let shifted = |set| operator.apply(set, amount, width);
                a.map(shifted).with_zeros(all & !shifted(all))
            }
            (Operator::AShr, Some(amount)) => a.map(|set| operator.apply(set, amount, width)),
            (Operator::UDiv, Some(divisor @ 1..)) => at_most(a.possible(width) / divisor),
            (Operator::URem, Some(divisor @ 1..)) => at_most(a.possible(width).min(divisor - 1)),
            (Operator::LShr | Operator::URem, _) => at_most(a.possible(width)),
            _ => Self::default(),
        }
    }

    /// A bit of a sum is known where both operands are, and the carry is the same in the least and the greatest sum.
    fn sum(a: Self, b: Self, carry: u64, width: u32) -> Self {
        let (most_a, most_b) = (a.possible(width), b.possible(width));
        let greatest = most_a.wrapping_add(most_b).wrapping_add(carry);
        let least = a.ones.wrapping_add(b.ones).wrapping_add(carry);
        let same_carry = !((greatest ^ most_a ^ most_b) ^ (least ^ a.ones ^ b.ones));
        let known = a.known() & b.known() & same_carry;
        KnownBits { zeros: !least & known, ones: least & known }
    }
}
