//! References that are returned. The compiler takes them never to be null, which is what has to be checked.

use super::invocation::Invocation;
use crate::eval::Evaluator;
use crate::value::flow::leaves;
use catapult_ir::{Function, TypeKind};
use catapult_solver::Term;
use catapult_spec::Use;

pub(super) fn returns_reference(function: &Function) -> bool {
    matches!(function.result.kind, TypeKind::Reference | TypeKind::RvalueReference)
}

/// Whether `value` points into what one of `references` does, as the result of `std::move` or of a getter does.
fn is_part_of(eval: &Evaluator, value: Term, references: &[Term]) -> bool {
    let terms = &eval.graph.values.terms;
    let bases = leaves(terms, value);
    !bases.is_empty() && references.iter().any(|&reference| leaves(terms, reference) == bases)
}

/// `T &get() { return *pointer; }` binds a reference, as passing `*pointer` to a function does.
pub(crate) fn note_returned(eval: &mut Evaluator, value: Term) {
    if !returns_reference(eval.function) || eval.function.is_system {
        return;
    }
    let params = eval.function.params.iter().zip(&eval.params);
    let references: Vec<Term> = params.filter(|(param, _)| param.nonnull).map(|(_, &term)| term).collect();
    if !is_part_of(eval, value, &references) {
        eval.emit_use(value, Use::NonnullArgument);
    }
}

/// The library's `*pointer` is the caller's own dereference.
pub(crate) fn note_result(eval: &mut Evaluator, invocation: &Invocation, value: Term) {
    super::containers::note_element(eval, invocation, value);
    let is_librarys = invocation.declared.is_some_and(|function| function.is_system && returns_reference(function));
    if is_librarys && !is_part_of(eval, value, &invocation.arguments) {
        // It follows what the callee has done.
        eval.moment += 1;
        eval.emit_use(value, Use::LoadAddress);
    }
}
