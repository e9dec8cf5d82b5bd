//! The statements that acquire, use and keep resources.

use super::application;
use super::application::Application;
use crate::calls::resource;
use crate::effects::swallower::Cause;
use crate::eval::Evaluator;
use crate::event::Role;
use catapult_solver::Term;
use catapult_spec::{Arguments, Contents};

pub(crate) fn acquire_element(
    eval: &mut Evaluator,
    application: &Application,
    (argument, index): (u32, u32),
    (family, contents, never_fails): (&str, Contents, bool),
    when: Term,
) {
    let invocation = application.invocation;
    let Some(array) = application::pointer(eval, invocation, argument) else { return };
    let width = if contents == Contents::Number { 32 } else { eval.pointer_bits };
    let resource = resource::new_resource(eval, width, contents, never_fails);
    application::access(eval, array, when);
    eval.emit(resource, Role::Acquired(eval.graph.context.family(family)), when);
    eval.graph.store(&mut eval.at, array, i64::from(index * width / 8), resource, when);
}

pub(crate) fn use_handle(eval: &mut Evaluator, application: &Application, argument: u32, family: &str, when: Term) {
    let invocation = application.invocation;
    invocation
        .argument(argument)
        .into_iter()
        .for_each(|value| eval.emit(value, Role::Used(eval.graph.context.family(family)), when));
    application::pointer(eval, invocation, argument).into_iter().for_each(|handle| eval.learn_nonnull(handle, when));
}

pub(crate) fn keep(eval: &mut Evaluator, application: &Application, arguments: Arguments, when: Term) {
    let invocation = application.invocation;
    let Some(indices) = application::indices(invocation, arguments) else {
        for pointer in application::pointers(eval, invocation, arguments) {
            eval.graph.hand_over(eval.at.guard, pointer, when, Cause::Kept);
        }
        return;
    };
    indices
        .filter_map(|index| invocation.argument(index))
        .for_each(|value| eval.graph.escape(eval.at.guard, value, when, Cause::Kept));
    let pointers = application::pointers(eval, invocation, arguments);
    pointers.iter().for_each(|&pointer| eval.graph.share(eval.at.guard, pointer));
    if !pointers.is_empty() {
        eval.run_unknown_code(when);
    }
}
