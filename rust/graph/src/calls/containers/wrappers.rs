//! The listed members of optionals, atomics and smart pointers. These keep their layout and the rest of their code.

use super::state;
use crate::calls::invocation::{CallEnd, Invocation};
use crate::calls::known;
use crate::effects::swallower::Cause;
use crate::eval::Evaluator;
use crate::event::Role;
use crate::memory::Class;
use crate::value::{Provenance, Trail, flag};
use catapult_ir::{Author, Function, Type};
use catapult_solver::Term;
use catapult_spec::{Verb, family};

/// `None` if the member's own code has to do it all.
pub(super) fn apply(
    eval: &mut Evaluator,
    invocation: &Invocation,
    function: &Function,
    verb: Verb,
    this: Term,
) -> Option<CallEnd> {
    let width = eval.width(invocation.result);
    let has_result = invocation.result != Type::Void && width <= 64;
    let flag_offset = Some(i64::from(function.type_argument_bytes[0])).filter(|&bytes| bytes > 0);
    let result = match verb {
        Verb::Loads if has_result => load_atomic(eval, this, width),
        Verb::MayBeEmpty if invocation.hidden > 0 => return lock(eval, invocation),
        Verb::NeedsValue if has_result => return Some(need_value(eval, this, flag_offset?)),
        Verb::TestsValue if has_result => test_value(eval, this, flag_offset?),
        Verb::Clears => {
            let offset = flag_offset?;
            let end = known::apply_callee(eval, invocation).unwrap_or(CallEnd::Returns(None));
            // The library clears the flag only if it is set, which would leave it a choice.
            let zero = eval.graph.values.terms.constant(8, 0);
            let cleared = eval.graph.values.mark(zero, eval.here());
            eval.graph.store(&mut eval.at, this, offset, cleared, Term::TRUE);
            return Some(end);
        }
        _ => return None,
    };
    Some(CallEnd::Returns(Some(result)))
}

/// Only at the call is it known whether another thread can reach the object.
fn load_atomic(eval: &mut Evaluator, this: Term, width: u32) -> Term {
    let value = eval.graph.load(&eval.at, this, 0, width.div_ceil(8));
    let targets = eval.graph.targets(eval.at.guard, this);
    let mut objects = targets.iter().map(|target| eval.graph.memory.get(target.object));
    if objects.all(|object| object.class == Class::Local && object.shared_since.is_none()) {
        return eval.resize(value, width, false);
    }
    eval.graph.escape(eval.at.guard, value, Term::TRUE, Cause::Encoded);
    eval.graph.values.hidden(width)
}

fn need_value(eval: &mut Evaluator, this: Term, offset: i64) -> CallEnd {
    let flag = eval.graph.load(&eval.at, this, offset, 1);
    state::emit_about(eval, this, flag, Role::Used, family::OPTIONAL);
    // What is read from an empty one is no further defect.
    let terms = &mut eval.graph.values.terms;
    let is_empty = terms.is_zero(flag);
    let has_value = terms.not(is_empty);
    if eval.assume(has_value) { CallEnd::Returns(Some(this)) } else { CallEnd::Stops }
}

fn test_value(eval: &mut Evaluator, this: Term, offset: i64) -> Term {
    let flag = eval.graph.load(&eval.at, this, offset, 1);
    let is_empty = eval.graph.values.terms.is_zero(flag);
    if !eval.function.is_system && eval.current().author == Author::User {
        eval.emit(flag, Role::Tested, is_empty);
    }
    eval.graph.values.terms.not(is_empty)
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
