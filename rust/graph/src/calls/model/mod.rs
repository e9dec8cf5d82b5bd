//! Calls to modelled functions. A statement of a model is one arm of [`apply_effect`], and a function in a file here.

mod application;
mod data;
mod input;
mod library;
mod resources;
mod result;

use super::invocation::{CallEnd, Invocation};
use super::{invocation, noreturn};
use crate::eval::{Evaluator, exception};
use crate::event::Role;
use application::Application;
use catapult_solver::Term;
use catapult_spec::{Characters, Effect, Expr, Model, Target};
use result::{Acquisition, ensures_natural};

pub(crate) fn apply_model<'a>(eval: &mut Evaluator<'a, '_>, invocation: &Invocation, model: &'a Model) -> CallEnd {
    invocation::note_read_pointees(eval, invocation);
    invocation::fill_return_slot(eval, invocation);
    let mut application = Application::new(eval, invocation, model);
    let acquisition = result::make(eval, &mut application, model);
    crate::eval::sizes::note_model(eval, model, invocation.hidden, application.result, &application.before.state);
    if application.is_pure {
        input::note_comparison(eval, invocation);
    }
    for statement in &model.statements {
        let when = application::condition(eval, &application, &statement.when);
        if when != Term::FALSE
            && !ensures_natural(statement)
            && !apply_effect(eval, &application, &statement.effect, when, acquisition)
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
    acquisition: Option<Acquisition>,
) -> bool {
    let (invocation, context) = (application.invocation, eval.graph.context);
    match effect {
        Effect::Returns(_)
        | Effect::Pure
        | Effect::MayReturn { .. }
        | Effect::StaticResult
        | Effect::Measures(_)
        | Effect::Size(_)
        | Effect::PointsInto { target: Target::Result, .. } => {}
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
            if when == Term::TRUE && *effect == Effect::Aborts {
                noreturn::note_fatal(eval);
            }
            let survives = eval.graph.values.terms.not(when);
            return eval.assume(survives);
        }
        Effect::Acquires { target: Target::Result, family, .. } => {
            if let Some(Acquisition { resource, succeeds }) = acquisition {
                let when = eval.graph.values.terms.and(when, succeeds);
                eval.emit(resource, Role::Acquired(context.family(family)), when);
                library::keep_placeholder(eval, invocation, resource);
            }
        }
        Effect::Acquires { target: Target::Element { argument, index }, family, contents, never_fails } => {
            resources::acquire_element(eval, application, (*argument, *index), (family, *contents, *never_fails), when)
        }
        Effect::Releases { argument, family } => {
            invocation
                .argument(*argument)
                .into_iter()
                .for_each(|value| library::release(eval, value, context.family(family), when));
        }
        Effect::ReleasesElement { argument, index, family } => {
            for value in application::element(eval, invocation, *argument, *index) {
                library::release(eval, value, context.family(family), when);
            }
        }
        Effect::Wraps { argument, family } => {
            if let Some(value) = invocation.argument(*argument) {
                library::wrap(eval, acquisition.map(|made| made.resource), value, context.family(family), when);
            }
        }
        Effect::Uses { argument, family } => resources::use_handle(eval, application, *argument, family, when),
        Effect::Keeps(arguments) => resources::keep(eval, application, *arguments, when),
        Effect::Reads(arguments) => application::pointers(eval, invocation, *arguments)
            .into_iter()
            .for_each(|pointer| application::access(eval, pointer, when)),
        Effect::Writes { to, bytes } => data::write(eval, application, *to, bytes, when),
        Effect::Copies { to, from, bytes } => data::copy(eval, application, to, *from, bytes, when),
        Effect::Fills { to, byte, bytes } => {
            data::fill(eval, application, *to, (byte, Characters::Narrow), bytes, when)
        }
        Effect::FillsWide { to, character, bytes } => {
            data::fill(eval, application, *to, (character, Characters::Wide), bytes, when)
        }
        Effect::Text { to, from } => {
            input::copy_text(eval, application, to, from);
            data::set_text(eval, application, to, from, when);
        }
        Effect::Receives(to) => {
            application::place(eval, application, to).into_iter().for_each(|to| input::receive(eval, to))
        }
        Effect::Borrows(arguments) => library::borrow(eval, application, *arguments, when),
        Effect::Stores { value, argument, index } => {
            library::store(eval, application, (*argument, *index), value, when)
        }
        Effect::PointsInto { target: Target::Element { argument, index }, whole } => {
            library::point(eval, application, (*argument, *index), *whole, when);
        }
        Effect::Starts { function, argument } => library::start_thread(eval, invocation, *function, *argument, when),
        Effect::ClosesFrom(_) => library::close_all(eval, when),
        Effect::Formats(index) => data::print(eval, invocation, *index, when),
        Effect::Sends(index) => data::send(eval, invocation, *index, when),
        Effect::CallsBack => eval.run_unknown_code(when),
    }
    true
}
