//! Variadic arguments: what a format says of them, and how their text reaches a `va_list`.

use super::invocation;
use super::invocation::Invocation;
use crate::eval::Evaluator;
use crate::format::{Directive, directives};
use crate::value::{Provenance, Trail, flag};
use catapult_ir::{Attribute, EntityId, Op, Operand, Type};
use catapult_solver::Term;
use catapult_spec::Use;

/// The arguments as the callee's effects number them: the text of all the variadic ones is one more.
pub(crate) fn with_variadic_text(eval: &mut Evaluator, invocation: &Invocation, callee: EntityId) -> Vec<Term> {
    let context = eval.graph.context;
    let mut arguments = invocation.arguments.clone();
    let Some(function) = context.function(callee).filter(|function| function.is_variadic && context.tracks_text) else {
        return arguments;
    };
    let mut text = eval.graph.values.terms.constant(64, 0);
    for (argument, &value) in invocation.call.args.iter().zip(&arguments).skip(function.params.len()) {
        if eval.type_of(argument.value) == Type::Pointer {
            let part = eval.graph.text(&eval.at, value, 0);
            text = eval.graph.mix_texts(text, part);
        }
    }
    arguments.truncate(function.params.len());
    arguments.push(text);
    arguments
}

/// If the call is `va_start`, which facts give as unknown code that gets the list, the list now has that text.
pub(crate) fn start_list(eval: &mut Evaluator, invocation: &Invocation) {
    let is_start = matches!(invocation.call.callee, Operand::Unknown(_)) && invocation.result == Type::Void;
    if let [list] = invocation.arguments[..]
        && is_start
        && eval.function.is_variadic
        && eval.graph.context.tracks_text
    {
        let index = eval.function.params.len();
        if eval.params.len() == index {
            eval.params.push(eval.graph.values.fresh(64, Provenance::Param(index as u32), flag::STATE, Trail::new()));
        }
        eval.graph.set_text(&mut eval.at, list, 0, eval.params[index], Term::TRUE);
    }
}

/// Passes the arguments from `first` on. After a format they are taken to be printed; otherwise
/// they are handed over. True if any pointer was.
pub(crate) fn pass_variadic(eval: &mut Evaluator, invocation: &Invocation, first: usize) -> bool {
    let format = first.checked_sub(1).and_then(|index| conversions(eval, invocation.arguments[index]));
    let cause = invocation.cause(eval);
    let mut has_handed_over = false;
    if prints(eval, invocation) {
        read_printed_strings(eval, invocation, first, Term::TRUE);
    }
    for (index, &value) in invocation.arguments.iter().enumerate().skip(first) {
        let is_pointer = eval.type_of(invocation.call.args[index].value) == Type::Pointer;
        match (format.as_ref().and_then(|format| format.get(index - first)), is_pointer) {
            (Some(b's'), true) if !eval.graph.values.has(value, flag::LOCAL) => eval.emit_use(value, Use::Passed),
            (Some(b'p'), true) | (Some(_), false) => {}
            (None, false) => invocation::pass_number(eval, value, cause),
            (_, true) => {
                invocation::pass_pointer(eval, value, None, false, cause);
                has_handed_over = true;
            }
        }
    }
    has_handed_over
}

/// Whether the format is known to be one of `printf`'s, and not of `scanf`'s.
fn prints(eval: &Evaluator, invocation: &Invocation) -> bool {
    let (context, program) = (eval.graph.context, eval.graph.context.program);
    let is_format = |attribute: &Attribute| matches!(attribute, Attribute::Format { family, .. } if family == "printf");
    let passes_list_on = |callee: EntityId| {
        let insts = context.function(callee).and_then(|function| function.body.as_ref()).map(|body| &body.insts);
        insts.into_iter().flatten().any(|inst| {
            let Op::Call(call) = &inst.op else { return false };
            let Operand::Address { symbol, .. } = call.callee else { return false };
            let name = &program.unit_of(callee).symbols[symbol.0 as usize].name;
            name.trim_start_matches('_').starts_with('v') && name.contains("printf")
        })
    };
    invocation.declared.is_some_and(|function| function.attributes.iter().any(is_format))
        || invocation.callee.is_some_and(passes_list_on)
}

/// Reads the function's own buffers that are printed with `%s`. The format comes just before the argument `first`.
pub(crate) fn read_printed_strings(eval: &mut Evaluator, invocation: &Invocation, first: usize, when: Term) {
    let format = first.checked_sub(1).and_then(|index| conversions(eval, *invocation.arguments.get(index)?));
    let mut previous = 0;
    for (conversion, &string) in format.into_iter().flatten().zip(invocation.arguments.iter().skip(first)) {
        // `%.*s` may print nothing at all.
        if conversion == b's' && previous != b'*' && eval.graph.values.has(string, flag::LOCAL | flag::RESOURCE) {
            read_first_byte(eval, string, when);
        }
        previous = conversion;
    }
}

/// Later bytes may be padding, or lie beyond the end of a text.
pub(crate) fn read_first_byte(eval: &mut Evaluator, buffer: Term, when: Term) {
    if eval.graph.context.watches(Use::ReadPointee) && eval.graph.values.terms.width(buffer) == eval.pointer_bits {
        let byte = eval.graph.load(&eval.at, buffer, 0, 1);
        // A block that was not granted has no bytes to be unset.
        let values = &mut eval.graph.values;
        let is_missing = if values.has(buffer, flag::RESOURCE) { values.is_null(buffer) } else { Term::FALSE };
        let exists = values.terms.not(is_missing);
        let when = values.terms.and(when, exists);
        eval.emit_use_when(byte, Use::ReadPointee, when);
    }
}

/// The conversion that takes each argument, if `format` is a literal with any.
pub(crate) fn conversions(eval: &mut Evaluator, format: Term) -> Option<Vec<u8>> {
    let [target] = eval.graph.targets(eval.at.guard, format)[..] else { return None };
    let text: Vec<u8> = eval.graph.constant_text(target.object)?.collect();
    let conversions: Vec<u8> = directives(&text)?.0.iter().flat_map(Directive::arguments).collect();
    Some(conversions).filter(|conversions| !conversions.is_empty())
}
