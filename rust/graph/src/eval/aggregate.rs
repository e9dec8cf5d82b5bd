//! Structs that are held in registers.

use super::Evaluator;
use crate::effects::swallower::Cause;
use catapult_solver::Term;

/// The lowest bit of a field at byte `offset`, if the aggregate is followed that far.
pub(crate) fn field_position(eval: &Evaluator, aggregate: Term, offset: u32, width: u32) -> Option<u32> {
    let start = offset.checked_mul(8)?;
    let rest = eval.graph.values.terms.width(aggregate).checked_sub(start.checked_add(width.next_multiple_of(8))?)?;
    Some(if eval.graph.memory.is_big_endian() { rest } else { start })
}

pub(crate) fn insert(eval: &mut Evaluator, aggregate: Term, value: Term, offset: u32) -> Term {
    let [total, width] = [aggregate, value].map(|term| eval.graph.values.terms.width(term));
    let Some(low) = field_position(eval, aggregate, offset, width) else {
        eval.graph.hand_over(eval.at.guard, value, Term::TRUE, Cause::Encoded);
        return aggregate;
    };
    let terms = &mut eval.graph.values.terms;
    let mut result = value;
    if low > 0 {
        let below = terms.extract(aggregate, 0, low);
        result = terms.concat(result, below);
    }
    if low + width < total {
        let above = terms.extract(aggregate, low + width, total - low - width);
        result = terms.concat(above, result);
    }
    result
}
