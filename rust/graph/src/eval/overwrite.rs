//! A block of the caller's that is lost when a failed `realloc` overwrites the only pointer to it:
//!
//! ```c
//! list->items = realloc(list->items, bytes);
//! ```

use super::Evaluator;
use crate::event::Role;
use crate::value::flow::leaves;
use crate::value::{Provenance, flag};
use catapult_ir::{Op, Operand};
use catapult_solver::Term;

/// Before `stored` is put at `address`. Whoever resizes a block owns it, so from here on it must be released or kept.
pub(super) fn note_failed_resize(eval: &mut Evaluator, address: Term, stored: Operand) {
    let (Operand::Inst(inst), Some(Op::Call(call))) = (stored, eval.definition(stored)) else { return };
    let Some(new) = eval.registers[inst].filter(|&new| eval.graph.values.has(new, flag::RESOURCE)) else { return };
    for argument in &call.args {
        let (Operand::Inst(load), Some(Op::Load { .. })) = (argument.value, eval.definition(argument.value)) else {
            continue;
        };
        let (graph, Some(old)) = (&mut eval.graph, eval.registers[load]) else { continue };
        let released = graph.memory.released(old);
        let is_foreign = matches!(graph.values.provenance(old), Some(Provenance::Input { .. } | Provenance::Hidden));
        if released == Term::FALSE || !is_foreign || graph.load(&eval.at, address, 0, eval.pointer_bits / 8) != old {
            continue;
        }
        let (is_null, remains) = (graph.values.is_null(new), graph.values.terms.not(released));
        // A wrapper may have other reasons to return null, but they amount to a failed allocation.
        let has_failed = leaves(&graph.values.terms, new).into_iter().fold(Term::FALSE, |any, leaf| {
            let fails = if graph.values.has(leaf, flag::RESOURCE) { graph.values.is_null(leaf) } else { Term::FALSE };
            graph.values.terms.or(any, fails)
        });
        let when = [is_null, remains].into_iter().fold(has_failed, |all, part| graph.values.terms.and(all, part));
        let store = std::mem::replace(&mut eval.inst, inst);
        eval.emit(old, Role::Acquired(eval.graph.context.family("malloc")), when);
        eval.inst = store;
    }
}
