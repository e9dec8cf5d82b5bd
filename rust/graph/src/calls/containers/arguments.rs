//! What a member does with its arguments. That follows from their types, so one verb serves all overloads.

use super::MemberCall;
use super::state::{self, Container};
use crate::calls::invocation::{self, Invocation};
use crate::effects::swallower::Cause;
use crate::eval::Evaluator;
use crate::memory::Class;
use catapult_ir::{Param, ParamRole, Piece, Type, TypeKind};
use catapult_solver::{Operator, Term};
use catapult_spec::{ContainerKind, Use};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Handling {
    /// As keys and positions are.
    Read,
    /// Elements are made from them, by copy or by move.
    Stored,
    /// As `Stored`, but perhaps not, as when a map has the key already.
    MaybeStored,
    /// They may be changed and kept.
    Unknown,
}

fn is_reference(param: &Param) -> bool {
    matches!(param.declared.kind, TypeKind::Reference | TypeKind::RvalueReference)
}

pub(super) fn is_rvalue(param: &Param) -> bool {
    param.declared.kind == TypeKind::RvalueReference && !param.reads_only
}

fn kind_of(eval: &Evaluator, param: &Param) -> Option<ContainerKind> {
    let is_object = is_reference(param) && !param.declared.record.is_empty();
    is_object.then(|| eval.graph.context.container(&param.declared.record)).flatten().map(|class| class.kind)
}

/// The container that a reference parameter is given.
pub(super) fn container(eval: &Evaluator, param: &Param, address: Term) -> Option<Container> {
    let kind = kind_of(eval, param).filter(|kind| kind.is_opaque())?;
    Some(Container { address, kind, bytes: param.declared.pointee_bytes, element_bytes: 0 })
}

/// A function that is given a container to read needs its contents.
pub(crate) fn note_read_containers(eval: &mut Evaluator, invocation: &Invocation) {
    let params = invocation.declared.map_or(&[][..], |function| &function.params);
    for (param, &address) in params.iter().zip(&invocation.arguments).filter(|(param, _)| param.reads_only) {
        if let Some(container) = container(eval, param, address) {
            container.use_contents(eval);
        }
    }
}

/// An iterator that is passed in a register.
pub(super) fn iterator(eval: &Evaluator, param: &Param, value: Term) -> Option<Term> {
    let name = &param.declared.record;
    (param.declared.kind == TypeKind::Record
        && (name.contains("iter") || name.contains("Iter"))
        && param.role == ParamRole::Plain
        && eval.graph.values.terms.width(value) == eval.pointer_bits)
        .then_some(value)
}

/// The scalar that a reference parameter is given.
pub(super) fn scalar(eval: &mut Evaluator, param: &Param, address: Term) -> Option<Term> {
    (is_reference(param) && param.pointee_is_scalar && (1..=8).contains(&param.pointee_bytes))
        .then(|| eval.graph.load(&eval.at, address, 0, param.pointee_bytes))
}

/// A term that is the same wherever the same key is passed.
pub(super) fn key(eval: &mut Evaluator, param: &Param, argument: Term) -> Term {
    let key = match container(eval, param, argument) {
        Some(text) => text.storage(eval),
        None => scalar(eval, param, argument).unwrap_or(argument),
    };
    eval.graph.values.terms.unmarked(key)
}

pub(super) fn is_c_string(param: &Param) -> bool {
    param.declared.kind == TypeKind::Pointer && param.reads_only && param.pointee_is_scalar
}

/// The length of a string literal.
pub(super) fn literal_length(eval: &mut Evaluator, pointer: Term) -> Option<i64> {
    let [target] = eval.graph.targets(eval.at.guard, pointer)[..] else { return None };
    let Class::Constant(entity) = eval.graph.memory.get(target.object).class else { return None };
    let variable = eval.graph.context.variable(entity).filter(|_| target.index.is_none() && target.offset == 0)?;
    match &variable.initializer.as_ref().filter(|data| data.rest_is_zero)?.pieces[..] {
        [] => Some(0),
        [(0, Piece::Bytes(bytes))] => Some(bytes.iter().position(|&byte| byte == 0).unwrap_or(bytes.len()) as i64),
        _ => None,
    }
}

/// The text that the arguments are made of, for taint.
pub(super) fn text(eval: &mut Evaluator, call: &MemberCall) -> Option<Term> {
    (eval.graph.context.tracks_text && call.this.kind == ContainerKind::String).then_some(())?;
    let mut text = eval.graph.values.terms.constant(64, 0);
    for (param, value) in call.arguments() {
        let string = container(eval, param, value).map(|string| string.storage(eval));
        if let Some(pointer) = string.or(is_c_string(param).then_some(value)) {
            let part = eval.graph.text(&eval.at, pointer, 0);
            text = eval.graph.mix_texts(text, part);
        }
    }
    Some(text)
}

pub(super) fn pass(eval: &mut Evaluator, call: &MemberCall, handling: Handling) {
    let arguments = call.arguments();
    let mut runs_unknown_code = false;
    for &(param, value) in &arguments {
        if param.ty != Type::Pointer {
            if handling != Handling::Read && call.this.kind != ContainerKind::String {
                invocation::pass_number(eval, value, Cause::Kept);
            }
        } else if is_reference(param) {
            eval.emit_use(value, Use::Accessed);
            runs_unknown_code |= pass_reference(eval, call, param, value, handling);
        } else if call.this.kind == ContainerKind::String && is_c_string(param) && arguments.len() == 1 {
            eval.emit_use(value, Use::Accessed);
            eval.learn_nonnull(value, Term::TRUE);
        } else if iterator(eval, param, value).is_some() || param.reads_only && param.pointee_is_scalar {
            // With a length or an end beside it, it may be null.
            eval.emit_use(value, Use::Passed);
            if handling != Handling::Read && call.this.kind != ContainerKind::String && is_range(eval, call) {
                state::lose_contents(eval, value);
            }
        } else if param.declared.record == "std::initializer_list" {
            state::lose_contents(eval, value);
        } else {
            invocation::pass_pointer(eval, value, Some(param), false, Cause::Kept);
            runs_unknown_code = true;
        }
    }
    if runs_unknown_code {
        eval.run_unknown_code(Term::TRUE);
    }
}

/// Whether elements are copied from between two of the arguments. One iterator alone is a position.
fn is_range(eval: &Evaluator, call: &MemberCall) -> bool {
    let is_end = |&&(param, value): &&(&Param, Term)| iterator(eval, param, value).is_some() || is_c_string(param);
    call.arguments().iter().filter(is_end).count() > 1
}

/// True if code of the elements' own runs, such as a copy constructor that counts references.
fn pass_reference(eval: &mut Evaluator, call: &MemberCall, param: &Param, address: Term, handling: Handling) -> bool {
    let (guard, is_moved) = (eval.at.guard, is_rvalue(param) && handling == Handling::Stored);
    let may_change = !param.reads_only && (handling == Handling::Unknown || is_rvalue(param));
    if let Some(other) = container(eval, param, address) {
        if !may_change || is_moved && !eval.function.is_system {
            other.use_contents(eval);
        }
        if handling != Handling::Read {
            other.lose_elements(eval);
        }
        match handling {
            _ if is_moved => other.start_moved_from(eval),
            Handling::MaybeStored | Handling::Unknown if may_change => other.forget(eval),
            _ => {}
        }
        return false;
    }
    if param.declared.record == "std::basic_string_view" {
        // The two libraries order its size and its pointer differently.
        for word in [0, eval.pointer_bits / 8] {
            let part = eval.graph.load(&eval.at, address, word.into(), eval.pointer_bits / 8);
            eval.emit_use(part, Use::Passed);
        }
        return false;
    }
    if handling == Handling::Read || call.this.kind == ContainerKind::String && handling != Handling::Unknown {
        return false;
    }
    if let Some(value) = scalar(eval, param, address).filter(|_| handling != Handling::Unknown || param.reads_only) {
        invocation::pass_number(eval, value, Cause::Kept);
        return false;
    }
    if is_moved && kind_of(eval, param) == Some(ContainerKind::Pointer) {
        let bytes = eval.pointer_bits / 8;
        for offset in (0..param.pointee_bytes.min(2 * bytes)).step_by(bytes as usize) {
            let held = eval.graph.load(&eval.at, address, offset.into(), bytes);
            eval.graph.hand_over(guard, held, Term::TRUE, Cause::Kept);
            let zero = state::number(eval, 0);
            let null = eval.graph.values.mark(zero, eval.here());
            eval.graph.store(&mut eval.at, address, offset.into(), null, Term::TRUE);
        }
        return false;
    }
    if !may_change && param.declared.record == "std::shared_ptr" {
        add_owner(eval, address);
        return false;
    }
    invocation::pass_pointer(eval, address, Some(param), false, Cause::Kept);
    true
}

/// Counts a copy of a `shared_ptr`. Both libraries keep the count behind the first word of its second word's block.
fn add_owner(eval: &mut Evaluator, address: Term) {
    let bytes = eval.pointer_bits / 8;
    let [object, counts] = [0, bytes].map(|offset| eval.graph.load(&eval.at, address, offset.into(), bytes));
    let count = eval.graph.load(&eval.at, counts, bytes.into(), 4);
    let terms = &mut eval.graph.values.terms;
    let one = terms.constant(32, 1);
    let count = terms.binary(Operator::Add, count, one);
    eval.graph.store(&mut eval.at, counts, bytes.into(), count, Term::TRUE);
    eval.graph.hand_over(eval.at.guard, object, Term::TRUE, Cause::Kept);
    eval.graph.escape(eval.at.guard, counts, Term::TRUE, Cause::Kept);
}
