//! The result of a modelled call: an unknown value, and what the statements put in its place.

use super::application::{self, Application};
use super::input;
use crate::calls::invocation::{self, Invocation};
use crate::calls::resource;
use crate::eval::Evaluator;
use crate::value::{Provenance, Trail, flag};
use catapult_ir::Type;
use catapult_solver::Term;
use catapult_spec::{Condition, Effect, Expr, Failure, Model, Relation, Statement, Target};

/// Error pointers are the last 4,095 addresses.
const LOWEST_ERROR: i64 = -4095;
/// `-ENOMEM`.
const NO_MEMORY: i64 = -12;

/// Who decides whether a call fails.
#[derive(Clone, Copy, PartialEq)]
enum Decider {
    /// The environment or outside input, so both outcomes occur.
    Outside,
    /// A number from elsewhere, such as a file's time, which may or may not be in range.
    Range,
    /// The program's own data, which may rule a failure out.
    Program,
    /// Constants, whose author knows that it does not fail.
    Nobody,
}

/// The resource in the result, and when the call has not failed to make it.
#[derive(Clone, Copy)]
pub(super) struct Acquisition {
    pub resource: Term,
    pub succeeds: Term,
}

pub(super) fn ensures_natural(statement: &Statement) -> bool {
    ensures(statement, Relation::Ge)
}

fn ensures(statement: &Statement, relation: Relation) -> bool {
    statement.when == Condition::True
        && statement.effect == Effect::Ensures(Condition::Compare(relation, Expr::Result, Expr::Number(0)))
}

fn has(model: &Model, wanted: impl Fn(&Effect) -> bool) -> bool {
    model.statements.iter().any(|statement| wanted(&statement.effect))
}

fn is_search(model: &Model, argument: u32) -> bool {
    has(model, |effect| *effect == Effect::PointsInto { target: Target::Result, whole: argument })
}

fn decider(eval: &mut Evaluator, invocation: &Invocation, model: &Model) -> Option<Decider> {
    model.statements.iter().find_map(|statement| match statement.effect {
        Effect::MayReturn { depends_on: None, .. } => Some(Decider::Outside),
        Effect::MayReturn { depends_on: Some(argument), .. } => Some(if input::decides(eval, invocation, argument) {
            Decider::Outside
        } else if input::is_fixed(eval, invocation, argument) {
            Decider::Nobody
        } else if !is_search(model, argument) && input::is_foreign_number(eval, invocation, argument) {
            Decider::Range
        } else {
            Decider::Program
        }),
        _ => None,
    })
}

/// The result before any statement has spoken of it.
fn unknown(eval: &mut Evaluator, application: &Application, model: &Model, decider: Option<Decider>) -> Term {
    let invocation = application.invocation;
    let (width, is_pure) = (eval.width(invocation.result), application.is_pure);
    // The outside world decides whether a system call fails; a pure function only reflects our data.
    let reflects_data = is_pure
        || has(model, |effect| matches!(effect, Effect::Formats(_) | Effect::Text { .. }))
        || has(model, |effect| matches!(effect, Effect::Borrows(_)))
            && !has(model, |effect| matches!(effect, Effect::Acquires { .. }));
    if decider == Some(Decider::Outside) && width <= 64 {
        return match is_pure.then(|| invocation::signature(eval, invocation)).flatten() {
            Some(path) => eval.graph.memory.renew(&mut eval.graph.values, path, width, Provenance::Environment, 0),
            None => eval.graph.values.fresh(width, Provenance::Environment, 0, Trail::new()),
        };
    }
    if decider == Some(Decider::Range) && width <= 64 {
        return eval.graph.values.fresh(width, Provenance::Environment, flag::STATE, Trail::new());
    }
    let flags = if reflects_data || decider.is_some() || width > 64 { flag::STATE } else { 0 };
    // A result that cannot be negative is made so, which keeps the fact out of every later guard.
    let is_natural = (2..=64).contains(&width) && model.statements.iter().any(ensures_natural);
    // Nor does any length come near the end of the address space.
    let spare_bits = if is_natural { 1 + width / 64 } else { 0 };
    let result = invocation::external(eval, invocation, width - spare_bits, flags, is_pure);
    if is_natural { eval.graph.values.terms.zero_extend(result, width) } else { result }
}

/// Sets the application's result, and returns the resource in it.
pub(super) fn make(eval: &mut Evaluator, application: &mut Application, model: &Model) -> Option<Acquisition> {
    let invocation = application.invocation;
    let (width, decider) = (eval.width(invocation.result), decider(eval, invocation, model));
    let unknown = unknown(eval, application, model, decider);
    application.result = unknown;
    if matches!(invocation.result, Type::Int { .. }) && has(model, |effect| matches!(effect, Effect::Releases { .. })) {
        eval.graph.release_results.insert(eval.moment, unknown);
    }
    // A result that is made of an argument's text may point into it, though the model does not say so.
    for statement in model.statements.iter().filter(|_| invocation.result == Type::Pointer) {
        if let Effect::Text { to: Expr::Result, from } = &statement.effect {
            let whole = application::pointers(eval, invocation, from[0]).pop();
            eval.graph.interiors.extend(whole.map(|whole| (unknown, whole)));
        }
    }
    let mut acquisition: Option<Acquisition> = None;
    for statement in model.statements.iter().filter(|_| invocation.result != Type::Void && width <= 64) {
        if !gives_result(&statement.effect) {
            continue;
        }
        let mut when = application::condition(eval, application, &statement.when);
        let value = match &statement.effect {
            _ if when == Term::FALSE => continue,
            Effect::Returns(expr) => {
                let value = application::expression(eval, application, expr);
                eval.graph.values.terms.resize(value, width, true)
            }
            Effect::Acquires { .. } if is_known_remainder(eval, model) => continue,
            Effect::Acquires { contents, never_fails, .. } => {
                let never_fails = *never_fails && decider != Some(Decider::Program)
                    || invocation.declared.is_some_and(|function| function.returns_nonnull);
                let new = || Acquisition {
                    resource: resource::new_resource(eval, width, *contents, never_fails),
                    succeeds: Term::TRUE,
                };
                acquisition.get_or_insert_with(new).resource
            }
            Effect::PointsInto { whole, .. } if invocation.result == Type::Pointer => {
                let Some(pointer) = pointer_into(eval, application, *whole) else { continue };
                pointer
            }
            Effect::StaticResult if invocation.result == Type::Pointer => {
                if decider.is_none() && !model.statements.iter().any(|other| ensures(other, Relation::Ne)) {
                    let terms = &mut eval.graph.values.terms;
                    let is_null = terms.is_zero(unknown);
                    let is_valid = terms.not(is_null);
                    when = terms.and(when, is_valid);
                }
                eval.graph.values.fresh(width, Provenance::Static, flag::STATE | flag::POINTER, eval.here())
            }
            Effect::Measures(string) if invocation::is_tested_for_zero(eval) => {
                let Some(length) = length_of(eval, application, *string) else { continue };
                length
            }
            Effect::MayReturn { failure, .. } => {
                let (fails, value) = fail(eval, unknown, *failure, decider, acquisition);
                when = eval.graph.values.terms.and(when, fails);
                if let Some(acquisition) = acquisition.as_mut().filter(|_| decider != Some(Decider::Program)) {
                    acquisition.succeeds = eval.graph.values.terms.not(when);
                }
                value
            }
            _ => continue,
        };
        application.result = eval.graph.values.terms.ite(when, value, application.result);
    }
    acquisition
}

fn gives_result(effect: &Effect) -> bool {
    matches!(
        effect,
        Effect::Returns(_)
            | Effect::Acquires { target: Target::Result, .. }
            | Effect::PointsInto { target: Target::Result, .. }
            | Effect::StaticResult
            | Effect::MayReturn { .. }
            | Effect::Measures(_)
    )
}

/// `text = string->str; g_string_free(string, FALSE);`: who ignores what is left of a released object has it already.
fn is_known_remainder(eval: &Evaluator, model: &Model) -> bool {
    has(model, |effect| matches!(effect, Effect::Releases { .. }))
        && !has(model, |effect| matches!(effect, Effect::Copies { .. }))
        && !eval.body.is_used(eval.inst)
}

/// A length that is 0 exactly when the string's first byte is.
fn length_of(eval: &mut Evaluator, application: &Application, string: u32) -> Option<Term> {
    let string = application::pointer(eval, application.invocation, string)?;
    let first = eval.graph.load(&eval.at, string, 0, 1);
    if eval.graph.values.has(first, flag::UNINIT | flag::HIDDEN) {
        return None;
    }
    let terms = &mut eval.graph.values.terms;
    let (length, width) = (application.result, terms.width(application.result));
    let [zero, one] = [0, 1].map(|number| terms.constant(width, number));
    let [is_empty, is_too_short] = [first, length].map(|term| terms.is_zero(term));
    let positive = terms.ite(is_too_short, one, length);
    Some(terms.ite(is_empty, zero, positive))
}

/// When the call fails, and what it then returns. A marked null is a source for the rules about null.
fn fail(
    eval: &mut Evaluator,
    unknown: Term,
    failure: Failure,
    decider: Option<Decider>,
    acquisition: Option<Acquisition>,
) -> (Term, Term) {
    let (here, values) = (eval.here(), &mut eval.graph.values);
    let width = values.terms.width(unknown);
    let Failure::Value(number) = failure else {
        let lowest = values.terms.constant(width, LOWEST_ERROR.cast_unsigned());
        let is_address = values.terms.ult(unknown, lowest);
        // Rules see only constants, so one of the errors is made one.
        let plain = values.terms.constant(width, NO_MEMORY.cast_unsigned());
        let (is_that, marked) = (values.terms.eq(unknown, plain), values.mark(plain, here));
        return (values.terms.not(is_address), values.terms.ite(is_that, marked, unknown));
    };
    let plain = values.terms.constant(width, number.cast_unsigned());
    let fails = values.terms.eq(unknown, plain);
    let value = if number == 0 && decider != Some(Decider::Nobody) { values.mark(plain, here) } else { plain };
    match acquisition.filter(|_| decider == Some(Decider::Program)) {
        // That the null occurs is in doubt, but not that the resource is made: a leak needs no test of the result.
        Some(Acquisition { resource, .. }) => (values.terms.is_zero(resource), values.terms.ite(fails, value, plain)),
        None => (fails, value),
    }
}

/// A pointer at an unknown offset from an argument.
pub(super) fn pointer_into(eval: &mut Evaluator, application: &Application, whole: u32) -> Option<Term> {
    let whole = application::pointer(eval, application.invocation, whole)?;
    let call = application.is_pure.then(|| invocation::signature(eval, application.invocation)).flatten();
    Some(invocation::somewhere_in(eval, whole, call))
}
