//! What the whole program's use of a field adds to a load of it.

use super::Evaluator;
use crate::event::Role;
use crate::program::fields::Note;
use crate::value::flag;
use catapult_solver::Term;

/// An object that the function makes itself may still be filled by code that does not name its fields.
pub(super) fn before_load(eval: &mut Evaluator, address: Term) {
    if eval.graph.note(eval.inst.0) == Some(Note::Fixed) {
        for target in eval.graph.targets(eval.at.guard, address) {
            if target.index.is_none() && !eval.graph.memory.get(target.object).class.is_own() {
                eval.graph.memory.fixed.insert((target.object, target.offset));
            }
        }
    }
}

pub(super) fn after_load(eval: &mut Evaluator, value: Term) {
    if matches!(eval.graph.note(eval.inst.0), Some(Note::MayBeNull(_)))
        && eval.graph.values.has(value, flag::STATE | flag::HIDDEN)
    {
        let is_null = eval.graph.values.is_null(value);
        eval.emit(value, Role::TestedElsewhere, is_null);
    }
}
