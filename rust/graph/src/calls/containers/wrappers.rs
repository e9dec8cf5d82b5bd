//! The listed members of atomics and smart pointers. These keep their layout and the rest of their code.

use super::state;
use crate::calls::invocation::{CallEnd, Invocation};
use crate::calls::known;
use crate::effects::swallower::Cause;
use crate::eval::Evaluator;
use crate::value::{Provenance, Trail, flag};
use catapult_ir::Type;
use catapult_solver::Term;
use catapult_spec::Verb;

/// `None` if the member's own code has to do it all.
pub(super) fn apply(eval: &mut Evaluator, invocation: &Invocation, verb: Verb, this: Term) -> Option<CallEnd> {
    let width = eval.width(invocation.result);
    match verb {
        Verb::Loads if invocation.result != Type::Void && width <= 64 => {
            Some(CallEnd::Returns(Some(load_atomic(eval, this, width))))
        }
        Verb::MayBeEmpty if invocation.hidden > 0 => lock(eval, invocation),
        _ => None,
    }
}

/// Only at the call is it known whether another thread can reach the object.
fn load_atomic(eval: &mut Evaluator, this: Term, width: u32) -> Term {
    let value = eval.graph.load(&eval.at, this, 0, width.div_ceil(8));
    if eval.graph.is_private(eval.at.guard, this) {
        return eval.resize(value, width, false);
    }
    eval.graph.escape(eval.at.guard, value, Term::TRUE, Cause::Encoded);
    eval.graph.values.hidden(width)
}

/// `weak_ptr::lock`. Unless all its owners are in sight, the object may have gone.
fn lock(eval: &mut Evaluator, invocation: &Invocation) -> Option<CallEnd> {
    let (end, slot) = (known::apply_callee(eval, invocation)?, invocation.arguments[0]);
    let pointer = eval.graph.load(&eval.at, slot, 0, eval.pointer_bits / 8);
    if eval.graph.values.has(pointer, flag::STATE | flag::HIDDEN) {
        let (zero, here) = (state::number(eval, 0), eval.here());
        let values = &mut eval.graph.values;
        let (has_gone, null) = (values.fresh(1, Provenance::Environment, 0, Trail::new()), values.mark(zero, here));
        let pointer = values.terms.ite(has_gone, null, pointer);
        eval.graph.store(&mut eval.at, slot, 0, pointer, Term::TRUE);
    }
    Some(end)
}
