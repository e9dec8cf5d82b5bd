//! Bit-fields: telling when the bits taken out of a partly set word are all unset.

use super::Evaluator;
use crate::value::{Provenance, Values, flag};
use catapult_solver::{Node, Operator, Term, mask};

const FUEL: u32 = 12;

/// What is certain about the bits of a word.
#[derive(Clone, Copy, Default)]
struct Bits {
    zero: u64,
    unset: u64,
    /// The uninitialized value that the unset bits come from.
    origin: Option<Term>,
}

fn bits(values: &Values, term: Term, fuel: u32) -> Bits {
    let terms = &values.terms;
    let all = mask(terms.width(term));
    if let Some(number) = terms.as_const(term) {
        return Bits { zero: !number, ..Bits::default() };
    }
    let Some(fuel) = fuel.checked_sub(1) else { return Bits::default() };
    let of = |operand| bits(values, operand, fuel);
    let shifted =
        |inner: Bits, by: &dyn Fn(u64) -> u64| Bits { zero: !by(!inner.zero), unset: by(inner.unset), ..inner };
    let mut found = match terms.node(term) {
        Node::Var(_) if values.provenance(term) == Some(Provenance::Uninit) => {
            Bits { zero: 0, unset: all, origin: Some(term) }
        }
        Node::ZeroExtend(inner) => of(inner),
        Node::Extract { value, low } => shifted(of(value), &|word| word.checked_shr(low).unwrap_or(0)),
        Node::Binary(operator, left, right) => match (operator, terms.as_const(right)) {
            (Operator::Shl, Some(by @ 0..64)) => shifted(of(left), &|word| word << by),
            (Operator::LShr | Operator::AShr, Some(by @ 0..64)) => shifted(of(left), &|word| word >> by),
            (Operator::And | Operator::Or, _) => {
                let (left, right) = (of(left), of(right));
                let origin = left.origin.or(right.origin);
                if operator == Operator::And {
                    let zero = left.zero | right.zero;
                    Bits { zero, unset: (left.unset | right.unset) & !zero, origin }
                } else {
                    Bits {
                        zero: left.zero & right.zero,
                        unset: left.unset & right.zero | right.unset & left.zero,
                        origin,
                    }
                }
            }
            _ => Bits::default(),
        },
        _ => Bits::default(),
    };
    found.zero |= !all;
    found.unset &= all;
    found
}

/// Applies a shift or mask that reads a field out of `word`. Where the whole field is unset, the
/// result is the uninitialized value itself, so that it flows on.
pub(crate) fn take_field(eval: &mut Evaluator, operator: Operator, word: Term, constant: Term, depth: u32) -> Term {
    let values = &mut eval.graph.values;
    if let Node::Ite(condition, then, otherwise) = values.terms.node(word)
        && depth > 0
        && values.has(word, flag::UNINIT)
    {
        let [then, otherwise] = [then, otherwise].map(|arm| take_field(eval, operator, arm, constant, depth - 1));
        return eval.graph.values.terms.ite(condition, then, otherwise);
    }
    let field = values.terms.binary(operator, word, constant);
    if !values.has(field, flag::UNINIT) {
        return field;
    }
    // A bit that was cleared may be the field that a later mask picks.
    let (all, amount) = (mask(values.terms.width(word)), values.terms.as_const(constant).unwrap_or(0));
    let taken = if operator == Operator::And { amount } else { all >> amount.min(63) };
    match bits(values, field, FUEL) {
        Bits { unset, origin: Some(origin), .. } if unset != 0 && unset == taken => {
            values.terms.resize(origin, values.terms.width(field), false)
        }
        _ => field,
    }
}
