//! What the operators mean on concrete values. A value has no bits set above its width.

use crate::{Comparison, Node, Operator, Term};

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

impl Node {
    /// The low word of a node that is not a variable, given the value and width of each operand that it needs.
    #[inline]
    pub(crate) fn evaluate<Missing>(
        self,
        width: u32,
        operand: impl Fn(Term) -> Result<(u64, u32), Missing>,
    ) -> Result<u64, Missing> {
        let value_of = |term| operand(term).map(|(value, _)| value);
        Ok(match self {
            Node::Const(value) => value,
            Node::Var(_) => unreachable!("a variable's value comes from a model"),
            Node::Mark { value, .. } | Node::ZeroExtend(value) => value_of(value)?,
            Node::Not(a) => value_of(a)? ^ 1,
            Node::And(a, b) => u64::from(value_of(a)? == 1 && value_of(b)? == 1),
            Node::Or(a, b) => u64::from(value_of(a)? == 1 || value_of(b)? == 1),
            Node::Compare(comparison, a, b) => {
                let (a, width) = operand(a)?;
                comparison.holds(a, value_of(b)?, width).into()
            }
            Node::Ite(condition, a, b) => value_of(if value_of(condition)? == 1 { a } else { b })?,
            Node::Binary(operator, a, b) => operator.apply(value_of(a)?, value_of(b)?, width),
            Node::Offset { base, delta } => Operator::Add.apply(value_of(base)?, value_of(delta)?, width),
            Node::SignExtend(value) => {
                let (value, narrow) = operand(value)?;
                signed(value, narrow) as u64 & mask(width)
            }
            Node::Extract { value, low } => (value_of(value)? >> low) & mask(width),
            Node::Concat { high, low } => {
                let (low, seam) = operand(low)?;
                shift_left(value_of(high)?, seam) | low
            }
        })
    }
}
