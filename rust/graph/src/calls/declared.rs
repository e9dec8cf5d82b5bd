//! What a declaration shows of a function that has neither body nor model.

use super::invocation::{self, Invocation};
use super::{callees, resource};
use crate::effects::swallower::Cause;
use crate::eval::Evaluator;
use crate::event::Role;
use crate::program::conventions::{
    Convention, suggests_keeping, suggests_releasing, suggests_storing, suggests_taking,
};
use crate::value::flag;
use catapult_ir::{Attribute, Function, Type, TypeKind};
use catapult_solver::Term;
use catapult_spec::{Contents, Use};

/// The object may be counted, so releasing it ends the caller's duty and nothing more.
const RELEASED_AS: &str = "counted-object";
const ACQUIRED_AS: &str = "malloc";

fn convention(eval: &Evaluator, invocation: &Invocation) -> Option<Convention> {
    eval.graph.context.convention(invocation.callee?)
}

/// Passes a pointer as the declaration says. False if that says nothing of it.
pub(super) fn pass_pointer(eval: &mut Evaluator, invocation: &Invocation, index: usize) -> bool {
    let Some(function) = invocation.declared.filter(|function| index < function.params.len()) else { return false };
    let (pointer, guard, param) = (invocation.arguments[index], eval.at.guard, index as u32);
    if convention(eval, invocation) == Some(Convention::Destructor { param }) {
        eval.emit_use(pointer, Use::Passed);
        eval.emit(pointer, Role::Released(eval.graph.context.family(RELEASED_AS)), Term::TRUE);
        eval.graph.hand_over(guard, pointer, Term::TRUE, Cause::Kept);
    } else if function.params[index].reads_only
        && (has_destructor(eval, invocation, function, index) || is_taken(eval, invocation, function, index))
    {
        eval.emit_use(pointer, Use::Passed);
        eval.graph.hand_over(guard, pointer, Term::TRUE, Cause::Kept);
    } else if function.attributes.contains(&Attribute::NoEscape { param })
        || is_buffer(eval, invocation, function, index)
    {
        eval.emit_use(pointer, Use::Passed);
        eval.graph.share(guard, pointer);
    } else {
        return false;
    }
    true
}

/// `g_value_take_boxed(value, (const void *)object)`, or `stack_push(stack, object)` with no length to copy it by.
fn is_taken(eval: &Evaluator, invocation: &Invocation, function: &Function, index: usize) -> bool {
    let name = invocation.callee.map(|id| &eval.graph.context.program.symbol(id).display);
    let has_length = function.params.get(index + 1).is_some_and(|next| next.ty != Type::Pointer);
    let is_item = index > 0 && !has_length && function.params[index].declared.record.is_empty();
    // `string_free(const char *text)`.
    let is_released = function.params.len() == 1 && invocation.result == Type::Void && function.body.is_none();
    is_released && name.is_some_and(|name| suggests_releasing(name))
        || function.params[index].declared.pointee_bytes == 0
            && name.is_some_and(|name| suggests_taking(name) || is_item && suggests_storing(name))
}

/// `bind_text(statement, column, text, free)`: the last pointer before a destructor is what that destroys.
fn has_destructor(eval: &Evaluator, invocation: &Invocation, function: &Function, index: usize) -> bool {
    let mut later = function.params.iter().zip(&invocation.arguments).skip(index + 1);
    later.find(|(param, _)| param.ty == Type::Pointer).is_some_and(|(param, &address)| {
        let is_sentinel = eval.graph.values.terms.as_const(address).is_some();
        param.declared.kind == TypeKind::Callback { params: 1, pointers: 1, returns_void: true } && !is_sentinel
            || callees::function_at(eval, address)
                .is_some_and(|id| eval.graph.context.program.symbol(id).name == "free")
    })
}

/// `ssize_t read_label(int disk, char *buffer, size_t size)`: bytes with their length, a count or status as the result,
/// and no object or callback that could hold on to them.
fn is_buffer(eval: &Evaluator, invocation: &Invocation, function: &Function, index: usize) -> bool {
    let (param, is_counted) = (&function.params[index], matches!(invocation.result, Type::Int { .. }));
    let is_bytes = !param.reads_only
        && param.declared.kind == TypeKind::Pointer
        && param.declared.record.is_empty()
        && param.declared.pointee_bytes <= 1;
    let has_length = function.params.get(index + 1).is_some_and(|next| next.declared.kind == TypeKind::Size);
    let is_alone = || {
        let mut others = function.params.iter().enumerate().filter(|&(other, _)| other != index);
        others.all(|(_, other)| other.ty != Type::Pointer || other.reads_only && other.pointee_is_scalar)
    };
    let name = invocation.callee.map(|id| &eval.graph.context.program.symbol(id).display);
    is_bytes
        && has_length
        && is_counted
        && function.body.is_none()
        && is_alone()
        && name.is_some_and(|name| !suggests_keeping(name))
}

/// The result of a constructor. Nothing says that it can fail, so it is null only where the program tests for that.
///
/// A guessed constructor may keep its object too, as `window_new` does in its list of windows. So the object counts
/// as given to unseen code, and is leaked only if the function or the other callers show, by releasing it, that
/// it is theirs.
pub(super) fn construct(eval: &mut Evaluator, invocation: &Invocation) -> Option<Term> {
    let shown = invocation.callee.and_then(|callee| eval.graph.context.contract(callee)?.hands_over);
    let guess = match convention(eval, invocation) {
        Some(Convention::Constructor { is_declared: true }) => None,
        _ if shown.is_some() => Some(Cause::HandedOver),
        Some(Convention::Constructor { .. }) => Some(Cause::UnseenCall),
        _ => return None,
    };
    if invocation.result != Type::Pointer {
        return None;
    }
    let (width, guard) = (eval.pointer_bits, eval.at.guard);
    let object = resource::new_resource(eval, width, Contents::Filled, true);
    let mut is_made = Term::TRUE;
    if !invocation.declared.is_some_and(|function| function.returns_nonnull) {
        let unknown = invocation::external(eval, invocation, width, flag::STATE, false);
        let fails = eval.graph.values.terms.is_zero(unknown);
        is_made = eval.graph.values.terms.not(fails);
    }
    eval.emit(object, Role::Acquired(eval.graph.context.family(shown.unwrap_or(ACQUIRED_AS))), is_made);
    if let Some(cause) = guess {
        eval.graph.hand_over(guard, object, Term::TRUE, cause);
    }
    let null = eval.graph.values.terms.constant(width, 0);
    Some(eval.graph.values.terms.ite(is_made, object, null))
}

/// The `unknown` result of a call, as `lifetimebound` and `_Nullable` describe it.
pub(super) fn result(eval: &mut Evaluator, invocation: &Invocation, unknown: Term) -> Term {
    let Some(function) = invocation.declared.filter(|_| invocation.result == Type::Pointer) else { return unknown };
    let mut bound = function.attributes.iter().filter_map(|attribute| match *attribute {
        Attribute::LifetimeBound { param } => invocation.arguments.get(param as usize).copied(),
        _ => None,
    });
    // With several, it is not known which of them the result points into.
    let whole = bound
        .next()
        .filter(|&whole| bound.next().is_none() && eval.graph.values.terms.width(whole) == eval.pointer_bits);
    if whole.is_none() && !function.result.is_nullable {
        return unknown;
    }
    let valid = whole.map_or(unknown, |whole| invocation::somewhere_in(eval, whole, None));
    let (is_tested, here, values) = (invocation::is_tested_for_zero(eval), eval.here(), &mut eval.graph.values);
    let (is_null, null) = (values.terms.is_zero(unknown), values.terms.constant(eval.pointer_bits, 0));
    match function.result.is_nullable {
        true => {
            let marked = values.mark(null, here);
            values.terms.ite(is_null, marked, valid)
        }
        false if is_tested => values.terms.ite(is_null, null, valid),
        false => valid,
    }
}
