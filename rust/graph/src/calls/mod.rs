//! Calls: what all have in common, and the choice of a model, a summary or the rules for unknown code.

mod callees;
mod containers;
mod declared;
mod fatal_note;
mod invocation;
mod known;
mod model;
pub(crate) mod noreturn;
pub(crate) mod reference;
mod resource;
mod unknown;
mod variadic;

pub(crate) use containers::note_handed_out;

use crate::eval::Evaluator;
use crate::eval::states::{CallEvents, note_call};
use crate::event::{Role, Side};
use crate::graph::Point;
use crate::program::has_return_slot;
use crate::value::{Provenance, flag};
use catapult_ir::{Call, EntityId, Function, Operand, ParamRole, Type};
use catapult_solver::Term;
use catapult_spec::{CallPlace, Use};
use invocation::{CallEnd, Invocation};
use smallvec::SmallVec;

/// How many strings of an array such as `argv` are followed.
const MOST_ELEMENTS: u32 = 8;

/// The paths on which a call returns, each with its result.
type Returned = SmallVec<[(Point, Option<Term>); 1]>;

fn hidden_arguments(function: Option<&Function>) -> usize {
    usize::from(function.is_some_and(has_return_slot))
}

pub(crate) fn run_call<'a>(eval: &mut Evaluator<'a, '_>, call: &'a Call) -> Returned {
    let arguments: Vec<Term> = call.args.iter().map(|argument| eval.pinned_value(argument.value)).collect();
    let callees = callees::possible(eval, call);
    let conditions: SmallVec<[Term; 2]> = callees.iter().map(|callee| callee.0).collect();
    let start = eval.at.clone();
    let guards = match callees.len() {
        1 => SmallVec::from_slice(&[start.guard]),
        _ => eval.graph.guards.fork(&mut eval.graph.values.terms, start.guard, &conditions),
    };
    let mut returned = Returned::new();
    for (guard, (_, callee)) in guards.into_iter().zip(callees) {
        eval.at = Point { guard, state: start.state.clone() };
        if let CallEnd::Returns(value) = invoke(eval, call, callee, arguments.clone()) {
            returned.push((eval.at.clone(), value));
        }
    }
    returned
}

/// Goes on after a call. False if no callee has returned.
pub(crate) fn join_results(eval: &mut Evaluator, returned: &Returned) -> bool {
    if returned.is_empty() {
        return false;
    }
    let points: SmallVec<[&Point; 2]> = returned.iter().map(|path| &path.0).collect();
    let (point, choice) = eval.graph.join(&points);
    eval.at = point;
    eval.registers[eval.inst] = eval.graph.select(&choice, returned.iter().map(|path| path.1));
    true
}

fn invoke<'a>(eval: &mut Evaluator<'a, '_>, call: &'a Call, callee: Option<EntityId>, arguments: Vec<Term>) -> CallEnd {
    let context = eval.graph.context;
    let own_declaration = match call.callee {
        Operand::Address { symbol, .. } => {
            match &context.program.units[eval.unit as usize].symbols[symbol.0 as usize].kind {
                catapult_ir::SymbolKind::Function(function) => Some(function),
                _ => None,
            }
        }
        _ => None,
    };
    let declared = own_declaration.or(callee.and_then(|callee| context.function(callee)));
    let hidden = hidden_arguments(declared).min(arguments.len());
    let result = eval.current().ty;
    let invocation = Invocation { call, callee, declared, arguments, hidden, result };
    let model = callee.and_then(|callee| context.model(callee, invocation.count() as usize));
    // Copying or filling nothing through a null pointer is harmless in practice.
    if let Some(length) = model.and_then(|model| model::bytes_moved(&invocation, model)) {
        let is_empty = eval.graph.values.terms.is_zero(length);
        let moves = eval.graph.values.terms.not(is_empty);
        eval.only_when = if eval.function.is_system || is_empty == Term::TRUE { moves } else { Term::TRUE };
    }
    note_arguments(eval, &invocation);
    containers::note_exposed(eval, &invocation);
    let watched = callee.map(|callee| context.watched(callee)).unwrap_or_default();
    for &(function, place, text) in watched.iter().filter(|watch| watch.2 != Some(Side::After)) {
        for value in values_at(eval, &invocation, place, None) {
            let value = if text.is_some() { eval.graph.text(&eval.at, value, 0) } else { value };
            eval.emit(value, Role::Call { function, place, text }, Term::TRUE);
        }
    }

    let site = eval.graph.sites.len();
    let has_attributes = declared.is_some_and(|function| !function.ownership.is_empty());
    let unknown_calls = eval.calls.unknown_calls.len();
    let outcome = match model {
        Some(model) => model::apply_model(eval, &invocation, model),
        None if has_attributes => unknown::apply_unknown(eval, &invocation),
        None => containers::apply_member(eval, &invocation).unwrap_or_else(|| {
            containers::note_read_containers(eval, &invocation);
            known::apply_callee(eval, &invocation).unwrap_or_else(|| unknown::apply_unknown(eval, &invocation))
        }),
    };
    eval.only_when = Term::TRUE;
    variadic::start_list(eval, &invocation);
    let CallEnd::Returns(value) = outcome else { return outcome };
    if declared.is_some_and(|function| function.never_returns) {
        return CallEnd::Stops;
    }
    let is_unseen = eval.calls.unknown_calls.len() > unknown_calls;
    if is_unseen && fatal_note::is_destroyed(eval, &invocation) && !noreturn::doubt_return(eval) {
        return CallEnd::Stops;
    }
    value.into_iter().for_each(|value| reference::note_result(eval, &invocation, value));
    let width = eval.width(result);
    let mut value = value.filter(|_| result != Type::Void).map(|value| eval.resize(value, width, false));
    if call.returns_twice {
        // The second return would need the state at the jump, so only the first is followed.
        value = value.map(|_| eval.graph.values.terms.constant(width.min(64), 0));
    }
    if let Some(pointer) = value.filter(|_| declared.is_some_and(|function| function.returns_nonnull)) {
        let is_null = eval.graph.values.terms.is_zero(pointer);
        let is_valid = eval.graph.values.terms.not(is_null);
        if declared.is_some_and(reference::returns_reference) {
            eval.learn_nonnull(pointer, Term::TRUE);
        } else if !eval.assume(is_valid) {
            return CallEnd::Stops;
        }
    }
    if width <= 64 && watched.iter().any(|watch| watch.1 == CallPlace::Result && watch.2.is_none()) {
        value = value.map(|value| eval.graph.values.mark(value, eval.here()));
    }
    let site = (site < eval.graph.sites.len() && model.is_none()).then(|| eval.graph.sites.len() as u32 - 1);
    let (arguments, is_modelled) = (&invocation.arguments, model.is_some());
    note_call(eval, &CallEvents { call, callee, declared, arguments, hidden, result: value, site, is_modelled });
    eval.moment += 1;
    for (function, place, text) in watched {
        if text == Some(Side::After) || place == CallPlace::Result {
            for mut value in values_at(eval, &invocation, place, value) {
                if text.is_some() {
                    let pointer = value;
                    value = eval.graph.values.fresh(64, Provenance::External, flag::STATE, eval.here());
                    eval.graph.set_text(&mut eval.at, pointer, 0, value, Term::TRUE);
                }
                eval.emit(value, Role::Call { function, place, text }, Term::TRUE);
            }
        }
    }
    CallEnd::Returns(value)
}

fn values_at(
    eval: &mut Evaluator,
    invocation: &Invocation,
    place: CallPlace,
    result: Option<Term>,
) -> SmallVec<[Term; 2]> {
    match place {
        CallPlace::Result => result.into_iter().collect(),
        CallPlace::Argument(index) => invocation.argument(index).into_iter().collect(),
        CallPlace::Pointee(index) => invocation::pointees(eval, invocation, index, 1),
        CallPlace::Elements(index) => invocation::pointees(eval, invocation, index, MOST_ELEMENTS),
        CallPlace::ArgumentsFrom(first) => {
            (first..invocation.count()).filter_map(|index| invocation.argument(index)).collect()
        }
    }
}

fn note_arguments(eval: &mut Evaluator, invocation: &Invocation) {
    for (index, (argument, &value)) in invocation.call.args.iter().zip(&invocation.arguments).enumerate() {
        let param = invocation.declared.and_then(|function| function.params.get(index));
        if argument.is_scalar {
            eval.emit_use(value, Use::Argument);
        }
        let is_virtual_receiver = invocation.call.method.is_some() && index == 0;
        match param.map_or(ParamRole::Plain, |param| param.role) {
            ParamRole::This | ParamRole::ByValue => eval.emit_use(value, Use::LoadAddress),
            ParamRole::Plain
                if !is_virtual_receiver && (argument.nonnull || param.is_some_and(|param| param.nonnull)) =>
            {
                eval.emit_use(value, Use::NonnullArgument);
            }
            _ => {}
        }
    }
}
