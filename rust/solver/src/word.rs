//! What the operators mean on concrete values. A value has no bits set above its width.

use crate::{Comparison, Operator};

/// The widest value that arithmetic works on.
pub const WORD: u32 = 64;

pub fn mask(width: u32) -> u64 {
    if width >= WORD { u64::MAX } else { (1 << width) - 1 }
}

pub fn sign_bit(width: u32) -> u64 {
    1 << (width.min(WORD) - 1)
}

pub fn signed(value: u64, width: u32) -> i64 {
    let unused = WORD.saturating_sub(width);
    ((value << unused) as i64) >> unused
}

pub fn shift_left(value: u64, amount: u32) -> u64 {
    value.checked_shl(amount).unwrap_or(0)
}

impl Comparison {
    pub(crate) fn holds(self, a: u64, b: u64, width: u32) -> bool {
        match self {
            Comparison::Eq => a == b,
            Comparison::Ult => a < b,
            Comparison::Slt => signed(a, width) < signed(b, width),
        }
    }
}

impl Operator {
    pub(crate) fn apply(self, a: u64, b: u64, width: u32) -> u64 {
        let (signed_a, signed_b) = (signed(a, width), signed(b, width));
        let result = match self {
            Operator::Add => a.wrapping_add(b),
            Operator::Sub => a.wrapping_sub(b),
            Operator::Mul => a.wrapping_mul(b),
            Operator::UDiv => a.checked_div(b).unwrap_or(u64::MAX),
            Operator::URem => a.checked_rem(b).unwrap_or(a),
            Operator::SDiv if b == 0 && signed_a < 0 => 1,
            Operator::SDiv if b == 0 => u64::MAX,
            Operator::SDiv => signed_a.wrapping_div(signed_b) as u64,
            Operator::SRem if b == 0 => a,
            Operator::SRem => signed_a.wrapping_rem(signed_b) as u64,
            Operator::Shl | Operator::LShr if b >= u64::from(width) => 0,
            Operator::Shl => a << b,
            Operator::LShr => a >> b,
            Operator::AShr => (signed_a >> b.min(63)) as u64,
            Operator::And => a & b,
            Operator::Or => a | b,
            Operator::Xor => a ^ b,
        };
        result & mask(width)
    }
}
