//! Which memory holds outside input. A search in it can fail, whatever the program expects:
//!
//! ```c
//! fgets(line, sizeof line, file);
//! value = strchr(line, '=') + 1;      // The file decides.
//! value = strchr(pair, '=') + 1;      // The caller may have made sure.
//! ```

use super::application::{self, Application};
use crate::calls::invocation::Invocation;
use crate::eval::Evaluator;
use crate::eval::library::OutsideInput;
use crate::event::Role;

use crate::value::flag;
use crate::value::flow::leaves;
use catapult_solver::{Node, Term};
use catapult_spec::{Arguments, Expr, Use};

/// A constant offset beyond this many bytes is taken to lead to another member of a struct.
const LONGEST_PREFIX: i64 = 64;
/// How many events are searched for a call that may have checked the input.
const MOST_EVENTS: usize = 2000;

pub(super) fn receive(eval: &mut Evaluator, pointer: Term) {
    forget(eval, pointer);
    for target in eval.graph.targets(eval.at.guard, pointer) {
        let (object, offset, since) = (target.object, target.offset, eval.graph.events.len());
        eval.calls.library.inputs.push(OutsideInput { object, offset, since, checked: Vec::new() });
    }
}

fn forget(eval: &mut Evaluator, pointer: Term) {
    while let Some(known) = find(eval, pointer) {
        eval.calls.library.inputs.remove(known);
    }
}

fn find(eval: &mut Evaluator, pointer: Term) -> Option<usize> {
    if eval.calls.library.inputs.is_empty() {
        return None;
    }
    let targets = eval.graph.targets(eval.at.guard, pointer);
    eval.calls.library.inputs.iter().position(|input| {
        targets.iter().any(|target| {
            target.object == input.object && (0..LONGEST_PREFIX).contains(&(target.offset - input.offset))
        })
    })
}

/// A plain copy of input is input. Text that the program has added to is not.
pub(super) fn copy_text(eval: &mut Evaluator, application: &Application, to: &Expr, from: &[Arguments]) {
    let Some(to) = application::place(eval, application, to) else { return };
    let source = match *from {
        [Arguments::One(index)] => application::pointer(eval, application.invocation, index),
        _ => None,
    };
    match source {
        Some(source) if source == to => {}
        Some(source) if is_unchecked(eval, source, &[]) => {
            let checked = find(eval, source).map(|known| eval.calls.library.inputs[known].checked.clone());
            receive(eval, to);
            if let Some(copy) = find(eval, to) {
                eval.calls.library.inputs[copy].checked = checked.unwrap_or_default();
            }
        }
        _ => forget(eval, to),
    }
}

/// After `strncmp(line, "port=", 5)`, a search of `line` for '=' may be sure to succeed.
pub(super) fn note_comparison(eval: &mut Evaluator, invocation: &Invocation) {
    if eval.calls.library.inputs.is_empty() && !has_arguments_of_program(eval, invocation) {
        return;
    }
    let characters = wanted_characters(eval, invocation);
    for pointer in application::pointers(eval, invocation, Arguments::From(0)) {
        if let Some(known) = find_or_add(eval, pointer) {
            eval.calls.library.inputs[known].checked.extend(&characters);
        }
    }
}

/// Whether outside input alone decides the result of a call that looks at this argument.
pub(super) fn decides(eval: &mut Evaluator, invocation: &Invocation, argument: u32) -> bool {
    let (Some(mut pointer), Some(callee)) = (application::pointer(eval, invocation, argument), invocation.callee)
    else {
        return false;
    };
    // `strtok(NULL, " ")` goes on with the string of the call before.
    if eval.graph.values.terms.as_const(pointer).is_some() {
        pointer = eval.calls.library.last_strings.get(&callee).copied().unwrap_or(pointer);
    }
    eval.calls.library.last_strings.insert(callee, pointer);
    let wanted = wanted_characters(eval, invocation);
    is_unchecked(eval, pointer, &wanted)
}

/// Whether all that the call looks at is literals and numbers, so that its author knows the result.
pub(super) fn is_fixed(eval: &mut Evaluator, invocation: &Invocation, argument: u32) -> bool {
    let is_constant = |eval: &mut Evaluator, value| {
        eval.graph.values.terms.as_const(value).is_some() || literal(eval, value).is_some()
    };
    invocation.argument(argument).is_some_and(|pointer| literal(eval, pointer).is_some())
        && invocation.arguments.iter().all(|&value| is_constant(eval, value))
}

/// Whether the argument points to a number that a caller, memory or unknown code gave, and not the system's clock.
pub(super) fn is_foreign_number(eval: &mut Evaluator, invocation: &Invocation, argument: u32) -> bool {
    let param = invocation.declared.and_then(|function| function.params.get(invocation.hidden + argument as usize));
    let bytes = param.filter(|param| param.pointee_is_scalar).map(|param| param.declared.pointee_bytes);
    let Some(bytes @ 2..=8) = bytes else { return false };
    let Some(pointer) = application::pointer(eval, invocation, argument) else { return false };
    let number = eval.graph.load(&eval.at, pointer, 0, bytes);
    // One that was widened, as a 32-bit time stamp is, lies well within the range.
    let values = &eval.graph.values;
    let is_widened = matches!(values.terms.node(number), Node::ZeroExtend(_) | Node::SignExtend(_));
    !is_widened && values.has(number, flag::STATE | flag::PARAM) && !values.has(number, flag::HIDDEN)
}

fn is_unchecked(eval: &mut Evaluator, pointer: Term, wanted: &[u8]) -> bool {
    let Some(known) = find_or_add(eval, pointer) else { return false };
    let (graph, input) = (&eval.graph, &eval.calls.library.inputs[known]);
    let base = graph.memory.get(input.object).base;
    let mut later =
        graph.events[input.since..].iter().rev().take(MOST_EVENTS).filter(|event| event.inst != eval.inst.0);
    let was_passed_on = later.any(|event| {
        matches!(event.role, Role::Port { .. } | Role::Use(Use::Passed))
            && eval.body.insts[event.inst as usize].ty != catapult_ir::Type::Void
            && leaves(&graph.values.terms, event.value).contains(&base)
    });
    !was_passed_on && !wanted.iter().any(|character| input.checked.contains(character))
}

/// The strings of `argv` are input from the start.
fn find_or_add(eval: &mut Evaluator, pointer: Term) -> Option<usize> {
    find(eval, pointer).or_else(|| {
        let string = eval.graph.is_program_argument(pointer).then(|| leaves(&eval.graph.values.terms, pointer)[0])?;
        let object = eval.graph.memory.object(&eval.graph.values, string);
        eval.calls.library.inputs.push(OutsideInput { object, offset: 0, since: 0, checked: Vec::new() });
        Some(eval.calls.library.inputs.len() - 1)
    })
}

fn has_arguments_of_program(eval: &Evaluator, invocation: &Invocation) -> bool {
    invocation.arguments.iter().any(|&value| eval.graph.is_program_argument(value))
}

/// The characters of the call's literals, and its second argument if that is a character.
fn wanted_characters(eval: &mut Evaluator, invocation: &Invocation) -> Vec<u8> {
    let character =
        invocation.argument(1).and_then(|value| u8::try_from(eval.graph.values.terms.as_const(value)?).ok());
    let pointers = application::pointers(eval, invocation, Arguments::From(0));
    pointers.into_iter().filter_map(|pointer| literal(eval, pointer)).flatten().chain(character).collect()
}

/// The text of the constant that the pointer points into.
pub(crate) fn literal(eval: &mut Evaluator, pointer: Term) -> Option<Vec<u8>> {
    if eval.graph.values.terms.width(pointer) != eval.pointer_bits {
        return None;
    }
    let [base] = leaves(&eval.graph.values.terms, pointer)[..] else { return None };
    eval.graph.constant_text(eval.graph.memory.find(base)?).map(Iterator::collect)
}
