//! How the domains of an arithmetic node and of its operands bound each other.

use super::domain::{Domain, Interval, Reading};
use crate::bits::KnownBits;
use crate::word::{mask, shift_left};
use crate::{Node, Operator, Term};

/// The domain of a cast or an operator, from those of its operands.
pub fn forward(node: Node, width: u32, domain: impl Fn(Term) -> Domain) -> Domain {
    let bits = KnownBits::of(node, width, |operand| (domain(operand).bits, domain(operand).width));
    let result = Domain::with_bits(bits, width);
    match node {
        Node::Binary(operator, a, b) => bounded(result, operator, &domain(a), &domain(b)),
        Node::Offset { base, delta } => bounded(result, Operator::Add, &domain(base), &domain(delta)),
        Node::ZeroExtend(value) => result.within(Reading::Unsigned, domain(value).bounds(Reading::Unsigned)),
        Node::SignExtend(value) => result.within(Reading::Signed, domain(value).bounds(Reading::Signed)),
        Node::Extract { value, low } => Reading::BOTH.into_iter().fold(result, |result, reading| {
            let (least, greatest) = domain(value).bounds(reading);
            result.within_wrapped(reading, (least >> low, greatest >> low))
        }),
        _ => result,
    }
}

/// What the domain of a cast or an operator says of each operand.
pub fn backward(node: Node, result: &Domain, domain: impl Fn(Term) -> Domain) -> [Option<(Term, Domain)>; 2] {
    let part = |operand: Term, low: u32| {
        let width = domain(operand).width;
        Domain::with_bits(result.bits.map(|set| (set >> low) & mask(width)), width)
    };
    let both = |operator, a, b| {
        let (left, right) = operands(operator, result, &domain(a), &domain(b));
        [Some((a, left)), Some((b, right))]
    };
    match node {
        Node::Binary(operator, a, b) => both(operator, a, b),
        Node::Offset { base, delta } => both(Operator::Add, base, delta),
        Node::ZeroExtend(value) | Node::SignExtend(value) => {
            let reading = if matches!(node, Node::ZeroExtend(_)) { Reading::Unsigned } else { Reading::Signed };
            [Some((value, part(value, 0).within(reading, result.bounds(reading)))), None]
        }
        Node::Extract { value, low } => {
            let whole = domain(value);
            let mut narrowed = Domain::with_bits(result.bits.map(|set| set << low), whole.width);
            for reading in Reading::BOTH {
                let ((least, greatest), room) = (whole.bounds(reading), Domain::full(result.width).bounds(reading));
                if low == 0 && room.0 <= least && greatest <= room.1 {
                    narrowed = narrowed.within(reading, result.bounds(reading));
                }
            }
            [Some((value, narrowed)), None]
        }
        Node::Concat { high, low } => [Some((high, part(high, domain(low).width))), Some((low, part(low, 0)))],
        _ => [None, None],
    }
}

fn binary(operator: Operator, a: &Domain, b: &Domain) -> Domain {
    bounded(Domain::with_bits(KnownBits::binary(operator, a.bits, b.bits, a.width), a.width), operator, a, b)
}

/// Adds to `result` the bounds that those of the operands give.
fn bounded(result: Domain, operator: Operator, a: &Domain, b: &Domain) -> Domain {
    Reading::BOTH.into_iter().fold(result, |result, reading| {
        let interval = exact_bounds(operator, reading, a.bounds(reading), b.bounds(reading), a.width);
        interval.map_or(result, |interval| result.within_wrapped(reading, interval))
    })
}

/// The bounds of the result before it wraps.
fn exact_bounds(operator: Operator, reading: Reading, a: Interval, b: Interval, width: u32) -> Option<Interval> {
    use {Operator::*, Reading::*};
    let corners = |f: fn(i128, i128) -> Option<i128>| {
        let values = [f(a.0, b.0)?, f(a.0, b.1)?, f(a.1, b.0)?, f(a.1, b.1)?];
        Some((values.into_iter().min()?, values.into_iter().max()?))
    };
    let shifts_within = b.0 >= 0 && b.1 < width.min(62).into();
    match (operator, reading) {
        (Add, _) => Some((a.0 + b.0, a.1 + b.1)),
        (Sub, _) => Some((a.0 - b.1, a.1 - b.0)),
        (Mul, _) => corners(|a, b| a.checked_mul(b).filter(|product| product.abs() < 1 << 120)),
        (Shl, _) if shifts_within => corners(|a, b| Some(a << b)),
        (LShr, Unsigned) | (AShr, Signed) if shifts_within => corners(|a, b| Some(a >> b)),
        (UDiv, Unsigned) | (SDiv, Signed) if b.0 > 0 => corners(i128::checked_div),
        (URem, Unsigned) | (SRem, Signed) if b.0 > 0 => Some((a.0.clamp(1 - b.1, 0), a.1.clamp(0, b.1 - 1))),
        (And, Unsigned) => Some((0, a.1.min(b.1))),
        (Or, Unsigned) => Some((a.0.max(b.0), mask(width).into())),
        _ => None,
    }
}

fn operands(operator: Operator, result: &Domain, a: &Domain, b: &Domain) -> (Domain, Domain) {
    use Operator::*;
    let masked = |other: &Domain| {
        let KnownBits { zeros, ones } = result.bits;
        let bits = match operator {
            And => KnownBits { zeros: zeros & other.bits.ones, ones },
            _ => KnownBits { zeros, ones: ones & other.bits.zeros },
        };
        Domain::with_bits(bits, result.width)
    };
    match (operator, b.value()) {
        (Add, _) => (binary(Sub, result, b), binary(Sub, result, a)),
        (Sub, _) => (binary(Add, result, b), binary(Sub, a, result)),
        (Xor, _) => (binary(Xor, result, b), binary(Xor, result, a)),
        (And | Or, _) => (masked(b), masked(a)),
        (_, Some(constant)) => (unscaled(operator, result, a, constant), *b),
        (_, None) => (*a, *b),
    }
}

/// The domain of `a`, where `result` is `a` multiplied, divided or shifted by a constant.
fn unscaled(operator: Operator, result: &Domain, a: &Domain, constant: u64) -> Domain {
    use {Operator::*, Reading::*};
    let width = result.width;
    let (bits, factor) = match operator {
        Shl | LShr | AShr if constant >= width.min(62).into() => return *a,
        Shl => (result.bits.map(|set| set >> constant), 1 << constant),
        LShr | AShr => (result.bits.map(|set| shift_left(set, constant as u32) & mask(width)), 1 << constant),
        _ if constant == 0 || constant > mask(width.min(62) - 1) => return *a,
        _ => (KnownBits::default(), i128::from(constant)),
    };
    Reading::BOTH.into_iter().fold(Domain::with_bits(bits, width), |narrowed, reading| {
        let ((low, high), (least, greatest)) = (result.bounds(reading), a.bounds(reading));
        let room = Domain::full(width).bounds(reading);
        let slack = |applies: bool| if applies { factor - 1 } else { 0 };
        let interval = match (operator, reading) {
            (Mul | Shl, _) if room.0 <= least * factor && greatest * factor <= room.1 => {
                ((low + factor - 1).div_euclid(factor), high.div_euclid(factor))
            }
            (UDiv | LShr, Unsigned) | (AShr, Signed) => (low * factor, high * factor + factor - 1),
            (SDiv, Signed) => (low * factor - slack(low <= 0), high * factor + slack(high >= 0)),
            // A remainder lies between zero and its dividend.
            (URem, Unsigned) | (SRem, Signed) => {
                (if low > 0 { low } else { least }, if high < 0 { high } else { greatest })
            }
            _ => room,
        };
        narrowed.within(reading, interval)
    })
}
