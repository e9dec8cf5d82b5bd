//! Calls to functions with bodies: applying their effects.

use super::invocation::{CallEnd, Invocation};
use super::{callees, invocation, noreturn, resource, variadic};
use crate::cfg::Detail;
use crate::effects::swallower::Cause;
use crate::effects::{AccessPath, Binding, Bound, Effects, ObjectEffect, Root};
use crate::eval::{Evaluator, exception};
use crate::event::Role;
use crate::graph::Site;
use crate::graph::escape::Escaped;
use crate::program::contracts::{Allocation, Handling};
use crate::value::flow::leaves;
use crate::value::{Provenance, Values, flag};
use catapult_ir::{EntityId, ParamRole, Type};
use catapult_solver::{Node, Operator, Term};
use catapult_spec::Contents;
use std::sync::Arc;

/// A coarse graph applies only the summaries with at most this many terms, and contracts in place of the others.
const LARGEST_COARSE_SUMMARY: usize = 40;
/// A library's virtual method may call another, as the one that destroys the counts of a `shared_ptr` does.
const MOST_BINDING_ROUNDS: u32 = 2;

/// Whether `value` is what a cell held, with one added to it or not.
fn is_increment(values: &Values, value: Term, cell: Provenance) -> bool {
    match values.terms.node(value) {
        _ if values.terms.size(value) > 64 => false,
        Node::Ite(_, then, otherwise) => is_increment(values, then, cell) && is_increment(values, otherwise, cell),
        Node::Binary(Operator::Add, old, step) => {
            values.provenance(old) == Some(cell) && values.terms.as_const(step) == Some(1)
        }
        _ => values.provenance(value) == Some(cell),
    }
}

/// `None` if the callee's effects are not known.
pub(crate) fn apply_callee(eval: &mut Evaluator, invocation: &Invocation) -> Option<CallEnd> {
    let callee = invocation.callee?;
    let known = eval.oracle.effects(callee, &[])?;
    if eval.cfg.detail == Detail::Coarse && known.1.values.terms.len() > LARGEST_COARSE_SUMMARY {
        return None;
    }
    let mut site = open_site(eval, invocation, callee, known);
    let mut bindings = known_targets(eval, site);
    bindings.extend(repeated_pointers(eval, site));
    for round in 1..=MOST_BINDING_ROUNDS {
        let Some(sharper) = (!bindings.is_empty()).then(|| eval.oracle.effects(callee, &bindings)).flatten() else {
            break;
        };
        eval.graph.sites.pop();
        site = open_site(eval, invocation, callee, sharper);
        let more = if round < MOST_BINDING_ROUNDS && invocation.declared.is_some_and(|function| function.is_system) {
            known_targets(eval, site)
        } else {
            Vec::new()
        };
        if more.is_empty() {
            break;
        }
        bindings.extend(more);
    }
    let effects = eval.graph.sites[site as usize].effects.clone();
    for (port, known) in (0..).zip(&effects.ports) {
        let [value, when] = [known.value, known.is_held].map(|term| eval.graph.import(site, term));
        eval.emit(value, Role::Port { site, port }, when);
    }
    let [returns, throws] = [effects.returns, effects.throws].map(|term| eval.graph.import(site, term));
    eval.graph.sites[site as usize].completes = eval.graph.values.terms.or(returns, throws);
    apply_objects(eval, site, &effects);
    pass_extra_arguments(eval, invocation, callee);
    for &(pointer, when) in &effects.dereferenced {
        let [pointer, when] = [pointer, when].map(|term| eval.graph.import(site, term));
        eval.learn_nonnull(pointer, when);
    }
    noreturn::note_fatal_nulls(eval, site, &effects);
    let thrown = effects.thrown.map(|thrown| eval.graph.import(site, thrown));
    if effects.returns == Term::FALSE && effects.throws == Term::FALSE {
        noreturn::note_fatal(eval);
    }
    if !exception::throw(eval, throws, thrown)
        || !eval.assume(returns)
        || effects.ends_in_abort && !noreturn::doubt_return(eval)
    {
        return Some(CallEnd::Stops);
    }
    let result = effects.result.map(|result| eval.graph.import(site, result));
    let result = result.map(|result| restore_block(eval, callee, &effects, result));
    // A call with fixed arguments is likely one whose outcome the programmer knows.
    let varies = invocation
        .arguments
        .iter()
        .any(|&argument| eval.graph.values.has(argument, flag::PARAM | flag::STATE | flag::HIDDEN));
    if let Some(result) = result.filter(|_| varies && eval.oracle.is_usually_tested(callee)) {
        let is_null = eval.graph.values.is_null(result);
        eval.emit(result, Role::TestedElsewhere, is_null);
    }
    Some(CallEnd::Returns(result))
}

/// Where the summary of an allocator has lost its block, the contract still knows that there is one.
fn restore_block(eval: &mut Evaluator, callee: EntityId, effects: &Effects, result: Term) -> Term {
    let allocation = eval.graph.context.contract(callee).and_then(|contract| contract.allocates);
    let (Some(Allocation { family, may_be_null, .. }), Some(told)) = (allocation, effects.result) else {
        return result;
    };
    let parts = leaves(&effects.values.terms, told);
    if parts.is_empty() || parts.iter().any(|&part| effects.values.provenance(part) != Some(Provenance::Hidden)) {
        return result;
    }
    let block = resource::new_resource(eval, eval.pointer_bits, Contents::Filled, true);
    let is_null = if may_be_null { eval.graph.values.is_null(result) } else { Term::FALSE };
    let is_made = eval.graph.values.terms.not(is_null);
    eval.emit(block, Role::Acquired(eval.graph.context.family(family)), is_made);
    // The result may lie behind a header.
    let (values, width) = (&mut eval.graph.values, eval.pointer_bits);
    let (null, offset) = (values.terms.constant(width, 0), values.hidden(width));
    let inside = values.terms.offset(block, offset);
    values.terms.ite(is_made, inside, null)
}

pub(super) fn open_site(
    eval: &mut Evaluator,
    invocation: &Invocation,
    callee: EntityId,
    (handle, effects): (u32, Arc<Effects>),
) -> u32 {
    let changes_nothing = effects.runs_unknown_code == Term::FALSE
        && effects.objects.iter().all(|object| object.writes.is_empty() && object.havocked.is_none());
    let signature = if changes_nothing { invocation::signature(eval, invocation) } else { None };
    let arguments = variadic::with_variadic_text(eval, invocation, callee);
    eval.graph.sites.push(Site {
        callee,
        handle,
        inst: eval.inst.0,
        moment: eval.moment,
        guard: eval.at.guard,
        is_widened: eval.iteration.is_widened,
        completes: Term::TRUE,
        effects,
        arguments,
        before: eval.at.state.clone(),
        signature,
        imported: Vec::new(),
    });
    eval.graph.sites.len() as u32 - 1
}

/// The functions that this caller supplies for the callee to call.
fn known_targets(eval: &mut Evaluator, site: u32) -> Vec<Binding> {
    let effects = eval.graph.sites[site as usize].effects.clone();
    let mut bindings = Vec::new();
    for (pointer, path) in &effects.dispatch {
        let pointer = eval.graph.import(site, *pointer);
        match callees::function_at(eval, pointer) {
            Some(target) => {
                bindings.push(Binding {
                    path: path.clone(),
                    value: Bound::Function(eval.graph.context.program.entity(target).key),
                });
            }
            None => eval.calls.dispatch.push(pointer),
        }
    }
    bindings
}

/// A summary takes its parameters to point to distinct objects. That misleads where it writes through one of two that are equal.
fn repeated_pointers(eval: &Evaluator, site: u32) -> Vec<Binding> {
    let Site { arguments, effects, callee, .. } = &eval.graph.sites[site as usize];
    let params = eval.graph.context.function(*callee).map_or(&[][..], |function| &function.params);
    let is_pointer = |index: usize| {
        params.get(index).is_some_and(|param| param.ty == Type::Pointer && param.role != ParamRole::ByValue)
    };
    let is_written = |index: usize| {
        effects.objects.iter().any(|object| {
            !object.writes.is_empty() && effects.values.provenance(object.base) == Some(Provenance::Param(index as u32))
        })
    };
    let binding = |(later, argument): (usize, &Term)| {
        let first = arguments[..later].iter().position(|other| other == argument)?;
        let matters = eval.graph.values.terms.as_const(*argument).is_none()
            && is_pointer(first)
            && is_pointer(later)
            && (is_written(first) || is_written(later));
        let path = AccessPath { root: Root::Param(later as u32), offsets: Default::default() };
        matters.then_some(Binding { path, value: Bound::Param(first as u32) })
    };
    arguments.iter().enumerate().filter_map(binding).collect()
}

fn apply_objects(eval: &mut Evaluator, site: u32, effects: &Effects) {
    let guard = eval.at.guard;
    let bases: Vec<Term> = effects.objects.iter().map(|object| eval.graph.import(site, object.base)).collect();
    for (object, &base) in effects.objects.iter().zip(&bases) {
        if is_new(effects, object) {
            eval.graph.memory.create(&eval.graph.values, &mut eval.at.state, base);
        }
        if object.is_shared {
            eval.graph.share(guard, base);
        }
    }
    let runs_unknown_code = eval.graph.import(site, effects.runs_unknown_code);
    if runs_unknown_code != Term::FALSE {
        eval.run_unknown_code(runs_unknown_code);
    }
    for (object, &base) in effects.objects.iter().zip(&bases) {
        apply_escapes(eval, site, object, base);
        let released = eval.graph.import(site, object.released);
        if released != Term::FALSE {
            eval.graph.release(guard, base, released);
        }
        if let Some((when, low, high)) = object.havocked {
            let when = eval.graph.import(site, when);
            eval.graph.havoc_relative(&mut eval.at, base, (low, high), when);
        }
    }
    let mut written = Vec::new();
    for (object, &base) in effects.objects.iter().zip(&bases) {
        let others = written.len();
        for &(offset, value) in &object.writes {
            let address = eval.graph.advance(base, offset);
            // The callee took its pointers to be distinct. If they are not, "unchanged" must not undo a write.
            let is_alias = written[..others].contains(&address);
            // Nor may it touch the object that the pointer would have named, had it not been null.
            let is_choice = matches!(eval.graph.values.terms.node(base), Node::Ite(..));
            let when = match is_alias || is_choice {
                true => when_changed(eval, site, effects, (object.base, offset), value),
                false => Term::TRUE,
            };
            let is_increment = is_increment(&effects.values, value, Provenance::Input { base: object.base, offset });
            let value = eval.graph.import(site, value);
            eval.numbers.increments.extend(is_increment.then_some(eval.graph.memory.journal.len()));
            eval.graph.store(&mut eval.at, base, offset, value, when);
            written.push(address);
        }
    }
    for (object, &base) in effects.objects.iter().zip(&bases).filter(|(object, _)| is_new(effects, object)) {
        let exists = eval.graph.import(site, object.exists);
        let born = eval.graph.under(guard, exists);
        let graph = &mut eval.graph;
        let id = graph.memory.object(&graph.values, base);
        let object = graph.memory.get_mut(id);
        object.born = born;
        object.stored.iter_mut().for_each(|stored| stored.when = graph.values.terms.and(stored.when, exists));
    }
}

fn is_new(effects: &Effects, object: &ObjectEffect) -> bool {
    matches!(effects.values.provenance(object.base), Some(Provenance::Resource(contents)) if contents != Contents::Number)
}

fn apply_escapes(eval: &mut Evaluator, site: u32, object: &ObjectEffect, base: Term) {
    let (graph, guard) = (&mut eval.graph, eval.at.guard);
    let Site { callee, effects, .. } = &graph.sites[site as usize];
    let handling = match effects.values.provenance(object.base) {
        Some(Provenance::Param(index)) => graph.context.handling(*callee, index as usize),
        _ => Handling::MayKeep,
    };
    let is_handed_over = is_new(effects, object)
        && graph.context.hands_over(*callee)
        && effects.result.is_some_and(|result| leaves(&effects.values.terms, result).contains(&object.base));
    for escape in &object.escapes {
        let (when, mut swallower) =
            (graph.import(site, escape.when), escape.swallower.through(graph.frame(eval.inst.0)));
        let when = graph.under(guard, when);
        if handling == Handling::IsLent && swallower.cause.is_guess() {
            swallower.cause = Cause::Lent;
        } else if is_handed_over && !escape.is_of_contents && swallower.cause.is_guess() {
            swallower = graph.swallower(Cause::HandedOver);
        }
        // The callee may have released what the object held, and then overwrites it.
        if swallower.cause == Cause::DepthLimit {
            for target in graph.targets(guard, base) {
                graph.note_escape(Escaped::Contents(target.object), when, swallower.clone());
            }
        }
        // A limit of the summary may have lost a pointer that the contract shows to be only borrowed.
        if !escape.is_of_contents && (handling != Handling::Borrows || swallower.cause == Cause::Kept) {
            graph.note_escape(Escaped::Value(base), when, swallower);
        } else if when != Term::FALSE {
            for target in graph.targets(guard, base) {
                let when = graph.values.terms.and(when, target.when);
                graph.note_escape(Escaped::Contents(target.object), when, swallower.clone());
                graph.memory.share_locals_in(&graph.values, target.object);
            }
        }
    }
}

/// When the callee's final `value` of a cell is not just what the cell held before.
fn when_changed(eval: &mut Evaluator, site: u32, effects: &Effects, (base, offset): (Term, i64), value: Term) -> Term {
    match effects.values.terms.node(value) {
        Node::Ite(condition, then, otherwise) if effects.values.terms.size(value) < 1000 => {
            let [then, otherwise] = [then, otherwise].map(|arm| when_changed(eval, site, effects, (base, offset), arm));
            let condition = eval.graph.import(site, condition);
            eval.graph.values.terms.ite(condition, then, otherwise)
        }
        _ => eval
            .graph
            .values
            .terms
            .boolean(effects.values.provenance(value) != Some(Provenance::Input { base, offset })),
    }
}

/// Hands over the arguments that the callee's effects cannot speak of: variadic and very wide ones.
fn pass_extra_arguments(eval: &mut Evaluator, invocation: &Invocation, callee: EntityId) {
    let params = eval.graph.context.function(callee).map_or(&[][..], |function| &function.params);
    for (param, &argument) in params.iter().zip(&invocation.arguments) {
        if eval.width(param.ty) > 64 {
            eval.graph.hand_over(eval.at.guard, argument, Term::TRUE, Cause::Encoded);
        }
    }
    if invocation.arguments.len() > params.len() && variadic::pass_variadic(eval, invocation, params.len()) {
        eval.run_unknown_code(Term::TRUE);
    }
}
