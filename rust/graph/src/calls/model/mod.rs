//! Calls to modelled functions. A statement of a model is one arm of [`apply_effect`], and a function in a file here.

mod application;
mod data;
mod resources;

use super::invocation::{CallEnd, Invocation};
use super::{invocation, resource};
use crate::eval::{Evaluator, exception};
use crate::event::Role;
use crate::value::flag;
use application::Application;
use catapult_ir::Type;
use catapult_solver::Term;
use catapult_spec::{Arguments, Condition, Effect, Expr, Model, Relation, Statement, Target};

fn ensures_natural(statement: &Statement) -> bool {
    statement.when == Condition::True
        && statement.effect == Effect::Ensures(Condition::Compare(Relation::Ge, Expr::Result, Expr::Number(0)))
}

pub(crate) fn apply_model(eval: &mut Evaluator, invocation: &Invocation, model: &Model) -> CallEnd {
    invocation::note_read_pointees(eval, invocation);
    invocation::fill_return_slot(eval, invocation);
    let is_pure = model.statements.iter().any(|statement| statement.effect == Effect::Pure);
    let width = eval.width(invocation.result);
    // The outside world decides whether a system call fails; a pure function only reflects our data.
    let is_formatter =
        model.statements.iter().any(|statement| matches!(statement.effect, Effect::Formats(_) | Effect::Text { .. }));
    let flags = if is_pure || is_formatter || width > 64 { flag::STATE } else { 0 };
    // A result that cannot be negative is made so, which keeps the fact out of every later guard.
    let is_natural = (2..=64).contains(&width) && model.statements.iter().any(ensures_natural);
    // Nor does any length come near the end of the address space.
    let spare_bits = if is_natural { 1 + width / 64 } else { 0 };
    let mut result = invocation::external(eval, invocation, width - spare_bits, flags, is_pure);
    if is_natural {
        result = eval.graph.values.terms.zero_extend(result, width);
    }
    for statement in model.statements.iter().filter(|_| invocation.result == Type::Pointer) {
        if let Effect::Text { to: Expr::Result, from } = &statement.effect {
            let whole = application::pointers(eval, invocation, from[0]).pop();
            eval.graph.interiors.extend(whole.map(|whole| (result, whole)));
        }
    }
    let has_written = model.statements.iter().any(|statement| matches!(statement.effect, Effect::Writes { .. }));
    let mut application = Application { invocation, result, before: eval.at.clone(), has_written };
    let mut resource = None;
    for statement in model.statements.iter().filter(|_| invocation.result != Type::Void && width <= 64) {
        let when = application::condition(eval, &application, &statement.when);
        let value = match &statement.effect {
            Effect::Returns(expr) => {
                let value = application::expression(eval, &application, expr);
                eval.graph.values.terms.resize(value, width, true)
            }
            Effect::Acquires { target: Target::Result, contents, never_fails, .. } => {
                let never_fails = *never_fails || invocation.declared.is_some_and(|function| function.returns_nonnull);
                *resource.get_or_insert_with(|| resource::new_resource(eval, width, *contents, never_fails))
            }
            _ => continue,
        };
        application.result = eval.graph.values.terms.ite(when, value, application.result);
    }
    let releases = |statement: &Statement| matches!(statement.effect, Effect::Releases { .. });
    if matches!(invocation.result, Type::Int { .. }) && model.statements.iter().any(releases) {
        eval.graph.release_results.insert(eval.moment, result);
    }
    for statement in &model.statements {
        let when = application::condition(eval, &application, &statement.when);
        if when != Term::FALSE
            && !ensures_natural(statement)
            && !apply_effect(eval, &application, &statement.effect, when, resource)
        {
            return CallEnd::Stops;
        }
    }
    CallEnd::Returns(Some(application.result))
}

/// The length that a call to a function like `memcpy` or `memset` is given.
pub(crate) fn bytes_moved(invocation: &Invocation, model: &Model) -> Option<Term> {
    model.statements.iter().find_map(|statement| match statement.effect {
        Effect::Copies { bytes: Some(Expr::Argument(index)), .. }
        | Effect::Fills { bytes: Expr::Argument(index), .. } => invocation.argument(index),
        _ => None,
    })
}

/// False when the path ends.
fn apply_effect(
    eval: &mut Evaluator,
    application: &Application,
    effect: &Effect,
    when: Term,
    resource: Option<Term>,
) -> bool {
    let (invocation, context) = (application.invocation, eval.graph.context);
    match effect {
        Effect::Returns(_) | Effect::Pure => {}
        Effect::Ensures(condition) => {
            let holds = application::condition(eval, application, condition);
            let skipped = eval.graph.values.terms.not(when);
            let holds = eval.graph.values.terms.or(skipped, holds);
            return eval.assume(holds);
        }
        Effect::Throws(type_info) if !eval.function.is_system => {
            let type_info = type_info.and_then(|index| application::pointer(eval, invocation, index));
            return exception::throw(eval, when, type_info);
        }
        // The standard library throws on broken preconditions and exhausted memory, which we take not to happen.
        Effect::Aborts | Effect::Throws(_) => {
            let survives = eval.graph.values.terms.not(when);
            return eval.assume(survives);
        }
        Effect::Acquires { target: Target::Result, family, .. } => {
            resource.into_iter().for_each(|resource| eval.emit(resource, Role::Acquired(context.family(family)), when));
        }
        Effect::Acquires { target: Target::Element { argument, index }, family, contents, never_fails } => {
            resources::acquire_element(eval, application, (*argument, *index), (family, *contents, *never_fails), when)
        }
        Effect::Releases { argument, family } => {
            invocation
                .argument(*argument)
                .into_iter()
                .for_each(|value| resource::release(eval, value, context.family(family), when));
        }
        Effect::Uses { argument, family } => resources::use_handle(eval, application, *argument, family, when),
        Effect::Keeps(Arguments::Pointee(index)) => resources::keep_pointee(eval, application, *index, when),
        Effect::Keeps(arguments) => resources::keep(eval, application, *arguments, when),
        Effect::Reads(arguments) => application::pointers(eval, invocation, *arguments)
            .into_iter()
            .for_each(|pointer| application::access(eval, pointer, when)),
        Effect::Writes { to, bytes } => data::write(eval, application, *to, bytes, when),
        Effect::Copies { to, from, bytes } => data::copy(eval, application, to, *from, bytes, when),
        Effect::Fills { to, byte, bytes } => data::fill(eval, application, *to, byte, bytes, when),
        Effect::Text { to, from } => data::set_text(eval, application, to, from, when),
        Effect::Formats(index) => data::print(eval, invocation, *index, when),
        Effect::CallsBack => eval.run_unknown_code(when),
    }
    true
}
