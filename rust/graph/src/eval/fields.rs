//! What the whole program's use of a field adds to an access to it.

use super::Evaluator;
use crate::event::Role;
use crate::memory::Class;
use crate::program::fields::Note;
use crate::value::flag;
use catapult_ir::Type;
use catapult_solver::Term;
use catapult_spec::Contents;

/// Lets the cell keep its value across unknown calls, if only the maker of its object writes it.
pub(super) fn before_access(eval: &mut Evaluator, address: Term, ty: Type) {
    if eval.graph.note(eval.inst.0) != Some(Note::Fixed) {
        return;
    }
    for target in eval.graph.targets(eval.at.guard, address) {
        // Code that names no fields may still fill a new object with data, though hardly with pointers.
        let class = eval.graph.memory.get(target.object).class;
        if target.index.is_none() && (!class.is_own() || class == Class::Heap(Contents::Zeroed) && ty == Type::Pointer)
        {
            eval.graph.memory.fixed.insert((target.object, target.offset));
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
