//! Acquiring and releasing resources.

use crate::effects::swallower::Cause;
use crate::eval::Evaluator;
use crate::event::{Name, Role};
use crate::value::{Provenance, flag};
use catapult_solver::Term;
use catapult_spec::Contents;

pub(crate) fn new_resource(eval: &mut Evaluator, width: u32, contents: Contents, never_fails: bool) -> Term {
    let is_number = contents == Contents::Number;
    let flags = if never_fails { 0 } else { flag::RESOURCE } | if is_number { 0 } else { flag::POINTER };
    let resource = eval.graph.values.fresh(width, Provenance::Resource(contents), flags, eval.here());
    if is_number {
        let terms = &mut eval.graph.values.terms;
        let lowest = terms.constant(width, if never_fails { 0 } else { u64::MAX });
        let is_below = terms.slt(resource, lowest);
        let is_valid = terms.not(is_below);
        let _ = eval.assume(is_valid);
        // It gets the lowest free number, and so is held by whoever knows the one that was closed.
        eval.calls.vacated.retain(|&(guard, _)| eval.graph.leads_to(guard, eval.at.guard));
        if let Some((guard, is_free)) = eval.calls.vacated.pop() {
            eval.graph.escape(eval.at.guard, resource, is_free, Cause::Kept);
            let is_taken = eval.graph.values.is_acquired(resource);
            let terms = &mut eval.graph.values.terms;
            let has_failed = terms.not(is_taken);
            if is_free == Term::TRUE && eval.calls.vacated.is_empty() {
                eval.calls.vacated.push((guard, has_failed));
            }
        }
    } else {
        let object = eval.graph.memory.create(&eval.graph.values, &mut eval.at.state, resource);
        eval.graph.memory.get_mut(object).born = eval.graph.control(eval.at.guard);
    }
    resource
}

pub(crate) fn release(eval: &mut Evaluator, value: Term, family: Name, when: Term) {
    eval.emit(value, Role::Released(family), when);
    let values = &eval.graph.values;
    let is_standard = values.terms.as_const(value).is_some_and(|number| number <= 2);
    if values.terms.width(value) < eval.pointer_bits && (is_standard || values.terms.flags(value) == flag::PARAM) {
        eval.calls.vacated.push((eval.at.guard, Term::TRUE));
    }
    eval.graph.release(eval.at.guard, value, when);
}
