//! The statements that read and write memory and text.

use super::application;
use super::application::Application;
use crate::calls::invocation::Invocation;
use crate::calls::variadic;
use crate::eval::{Evaluator, inst};
use catapult_solver::Term;
use catapult_spec::{Arguments, Characters, Expr, Use};

fn clear_text(eval: &mut Evaluator, pointer: Term, when: Term) {
    if eval.graph.context.tracks_text {
        let plain = eval.graph.values.terms.constant(64, 0);
        eval.graph.set_text(&mut eval.at, pointer, 0, plain, when);
    }
}

pub(crate) fn send(eval: &mut Evaluator, invocation: &Invocation, index: u32, when: Term) {
    let Some(buffer) = application::pointer(eval, invocation, index) else { return };
    application::access(eval, buffer, when);
    variadic::read_first_byte(eval, buffer, when);
}

pub(crate) fn print(eval: &mut Evaluator, invocation: &Invocation, index: u32, when: Term) {
    let Some(format) = application::pointer(eval, invocation, index) else { return };
    application::access(eval, format, when);
    variadic::read_printed_strings(eval, invocation, invocation.hidden + index as usize + 1, when);
    for (index, conversion) in (index + 1..).zip(variadic::conversions(eval, format).unwrap_or_default()) {
        match (conversion, application::pointer(eval, invocation, index)) {
            // A null string is printed as "(null)" by the common libraries, so it is no access.
            (b's' | b'S', Some(string)) => eval.emit_use_when(string, Use::Passed, when),
            (b'n', Some(count)) => eval.graph.overwrite(&mut eval.at, count, None, when),
            _ => {}
        }
    }
}

pub(crate) fn write(eval: &mut Evaluator, application: &Application, to: Arguments, bytes: &Option<Expr>, when: Term) {
    let invocation = application.invocation;
    let bytes = bytes
        .as_ref()
        .map(|bytes| application::expression(eval, application, bytes))
        .and_then(|bytes| eval.length(bytes));
    for pointer in application::pointers(eval, invocation, to) {
        application::access(eval, pointer, when);
        eval.graph.overwrite(&mut eval.at, pointer, bytes, when);
        clear_text(eval, pointer, when);
    }
}

pub(crate) fn copy(
    eval: &mut Evaluator,
    application: &Application,
    to: &Expr,
    from: u32,
    bytes: &Option<Expr>,
    when: Term,
) {
    let invocation = application.invocation;
    let (Some(to), Some(from)) = (application.lookup(to), application::pointer(eval, invocation, from)) else { return };
    let length = match bytes {
        Some(bytes) => {
            application::access(eval, to, when);
            application::access(eval, from, when);
            application::expression(eval, application, bytes)
        }
        None if eval.graph.values.terms.as_const(from).is_some() => return,
        None => eval.graph.values.hidden(64),
    };
    inst::copy(eval, to, from, length, when);
}

pub(crate) fn fill(
    eval: &mut Evaluator,
    application: &Application,
    to: u32,
    (byte, characters): (&Expr, Characters),
    bytes: &Expr,
    when: Term,
) {
    let invocation = application.invocation;
    let Some(to) = application::pointer(eval, invocation, to) else { return };
    let (byte, bytes) =
        (application::expression(eval, application, byte), application::expression(eval, application, bytes));
    let bytes = eval.length(bytes);
    application::access(eval, to, when);
    match characters {
        Characters::Narrow => eval.graph.fill(&mut eval.at, to, byte, bytes, when),
        Characters::Wide => eval.graph.fill_wide(&mut eval.at, to, byte, bytes, when),
    }
    clear_text(eval, to, when);
}

pub(crate) fn set_text(eval: &mut Evaluator, application: &Application, to: &Expr, from: &[Arguments], when: Term) {
    let invocation = application.invocation;
    let is_argument = matches!(to, Expr::Argument(_));
    let Some(to) = application::place(eval, application, to) else { return };
    if is_argument && !application.has_written {
        eval.graph.overwrite(&mut eval.at, to, None, when);
    }
    if !eval.graph.context.tracks_text {
        return;
    }
    let mut text = eval.graph.values.terms.constant(64, 0);
    for pointer in
        from.iter().flat_map(|&arguments| application::pointers(eval, invocation, arguments)).collect::<Vec<_>>()
    {
        let part = eval.graph.text(&application.before, pointer, 0);
        text = eval.graph.mix_texts(text, part);
    }
    eval.graph.set_text(&mut eval.at, to, 0, text, when);
}
