//! The statements about borrowed arguments, pointers inside structs, descriptors and threads.

use super::application::{self, Application};
use super::{input, result};
use crate::calls::invocation::Invocation;
use crate::calls::{callees, known, resource};
use crate::effects::swallower::Cause;
use crate::eval::Evaluator;
use crate::eval::library::Wrapped;
use crate::event::{Name, Role};
use crate::value::Provenance;
use crate::value::flow::leaves;
use catapult_ir::Type;
use catapult_solver::Term;
use catapult_spec::{Arguments, Expr, Use};

/// As for an unknown function, but the pointers themselves do not escape.
pub(super) fn borrow(eval: &mut Evaluator, application: &Application, arguments: Arguments, when: Term) {
    let invocation = application.invocation;
    let Some(indices) = application::indices(invocation, arguments) else {
        // A struct may still hold a pointer that the call does not use, so that is not passed.
        let pointers = application::pointers(eval, invocation, arguments);
        pointers.into_iter().for_each(|pointer| eval.graph.share(eval.at.guard, pointer));
        return eval.run_unknown_code(when);
    };
    let mut may_write = false;
    for index in indices {
        let Some(pointer) = application::pointer(eval, invocation, index) else { continue };
        let param = invocation.declared.and_then(|function| function.params.get(invocation.hidden + index as usize));
        eval.emit_use_when(pointer, Use::Passed, when);
        if application.is_pure || eval.graph.values.terms.as_const(pointer).is_some() {
            continue;
        }
        match param.filter(|param| param.reads_only) {
            Some(param) if param.pointee_is_scalar => {}
            Some(_) => {
                for target in eval.graph.targets(eval.at.guard, pointer) {
                    eval.graph.escape_contents(eval.at.guard, target.object, target.when, Cause::UnseenCall);
                    eval.graph.memory.share_contents(&eval.graph.values, target.object);
                }
                may_write = true;
            }
            None => {
                eval.graph.share(eval.at.guard, pointer);
                may_write = true;
            }
        }
    }
    if may_write {
        eval.run_unknown_code(when);
    }
}

fn set_element(eval: &mut Evaluator, invocation: &Invocation, (argument, index): (u32, u32), value: Term, when: Term) {
    let Some(array) = application::pointer(eval, invocation, argument) else { return };
    application::access(eval, array, when);
    eval.graph.store(&mut eval.at, array, i64::from(index) * i64::from(eval.pointer_bits / 8), value, when);
}

pub(super) fn store(eval: &mut Evaluator, application: &Application, place: (u32, u32), value: &Expr, when: Term) {
    let value = application::expression(eval, application, value);
    let mut value = eval.graph.values.terms.resize(value, eval.pointer_bits, false);
    if eval.graph.values.terms.as_const(value) == Some(0) {
        value = eval.graph.values.mark(value, eval.here());
    }
    set_element(eval, application.invocation, place, value, when);
}

pub(super) fn point(eval: &mut Evaluator, application: &Application, place: (u32, u32), whole: u32, when: Term) {
    if let Some(pointer) = result::pointer_into(eval, application, whole) {
        set_element(eval, application.invocation, place, pointer, when);
    }
}

pub(super) fn wrap(eval: &mut Evaluator, owner: Option<Term>, value: Term, family: Name, when: Term) {
    eval.graph.escape(eval.at.guard, value, when, Cause::Kept);
    eval.calls.library.wrapped.extend(owner.map(|owner| Wrapped { owner, value, family }));
}

/// Releases a value, and what it has wrapped.
pub(super) fn release(eval: &mut Evaluator, value: Term, family: Name, when: Term) {
    resource::release(eval, value, family, when);
    if eval.calls.library.wrapped.is_empty() {
        return;
    }
    let owners = leaves(&eval.graph.values.terms, value);
    for wrapped in eval.calls.library.wrapped.clone().into_iter().filter(|wrapped| owners.contains(&wrapped.owner)) {
        let values = &mut eval.graph.values;
        let (is_owner, is_open) = (values.equal(value, wrapped.owner), values.is_acquired(wrapped.owner));
        let is_closed = values.terms.and(is_owner, is_open);
        let when = values.terms.and(when, is_closed);
        resource::release(eval, wrapped.value, wrapped.family, when);
    }
}

/// `open("/dev/null", O_RDONLY);` is there only to take up the lowest free number.
pub(super) fn keep_placeholder(eval: &mut Evaluator, invocation: &Invocation, resource: Term) {
    let is_null_device = |eval: &mut Evaluator| {
        invocation.argument(0).and_then(|path| input::literal(eval, path)).is_some_and(|path| path == b"/dev/null")
    };
    if eval.graph.values.is_handle(resource) && is_null_device(eval) && !eval.body.is_used(eval.inst) {
        eval.graph.escape(eval.at.guard, resource, Term::TRUE, Cause::Kept);
    }
}

/// The descriptors that the function has opened so far may be among those that are closed.
pub(super) fn close_all(eval: &mut Evaluator, when: Term) {
    let values = &eval.graph.values;
    let open: Vec<Term> =
        values.variables().iter().map(|known| known.term).filter(|&term| values.is_handle(term)).collect();
    open.into_iter().for_each(|descriptor| eval.graph.escape(eval.at.guard, descriptor, when, Cause::Kept));
}

/// Only a null argument is followed into the thread. What the thread does with a valid one, and with globals,
/// happens at a time that locks and joins decide.
pub(super) fn start_thread(eval: &mut Evaluator, invocation: &Invocation, function: u32, argument: u32, when: Term) {
    let Some(callee) = invocation.argument(function).and_then(|address| callees::function_at(eval, address)) else {
        return;
    };
    let Some(argument) = application::pointer(eval, invocation, argument) else { return };
    let is_null = eval.graph.values.is_null(argument);
    let Some(known) = (is_null != Term::FALSE).then(|| eval.oracle.effects(callee, &[])).flatten() else { return };
    let declared = eval.graph.context.function(callee);
    let start = Invocation {
        callee: Some(callee),
        declared,
        arguments: vec![argument],
        hidden: 0,
        result: Type::Void,
        ..*invocation
    };
    let effects = known.1.clone();
    let site = known::open_site(eval, &start, callee, known);
    let when = eval.graph.values.terms.and(when, is_null);
    for (port, known) in (0..).zip(&effects.ports) {
        if effects.values.provenance(known.value) == Some(Provenance::Param(0)) {
            eval.emit(argument, Role::Port { site, port }, when);
        }
    }
}
