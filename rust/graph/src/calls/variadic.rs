//! Variadic arguments: what a format says of them, and how their text reaches a `va_list`.

use super::invocation;
use super::invocation::Invocation;
use crate::eval::Evaluator;
use crate::memory::Class;
use crate::value::{Provenance, Trail, flag};
use catapult_ir::{EntityId, Operand, Piece, Type};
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

/// The conversion that takes each argument, if `format` is a literal with any.
pub(crate) fn conversions(eval: &mut Evaluator, format: Term) -> Option<Vec<u8>> {
    let [target] = eval.graph.targets(eval.at.guard, format)[..] else { return None };
    let Class::Constant(entity) = eval.graph.memory.get(target.object).class else { return None };
    let pieces = &eval.graph.context.variable(entity)?.initializer.as_ref()?.pieces;
    let bytes = pieces.iter().flat_map(|(_, piece)| if let Piece::Bytes(bytes) = piece { &bytes[..] } else { &[] });
    // Leaving out the zeros reads wide formats too.
    let mut characters = bytes.copied().filter(|&byte| byte != 0);
    let mut conversions = Vec::new();
    while characters.any(|character| character == b'%') {
        for character in characters.by_ref() {
            match character {
                b'*' => conversions.push(b'd'),
                b'$' => return None,
                b'0'..=b'9' | b'.' | b'-' | b'+' | b' ' | b'#' | b'\'' | b'h' | b'l' | b'L' | b'j' | b'z' | b't' => {}
                b'%' | b'm' => break,
                _ => {
                    conversions.push(character);
                    break;
                }
            }
        }
    }
    Some(conversions).filter(|conversions| !conversions.is_empty())
}
