//! Variadic arguments: what a format says of them, and how their text reaches a `va_list`.

use super::Builder;
use super::call::Invocation;
use crate::memory::Class;
use crate::{Provenance, Trail, flag};
use catapult_ir::{EntityId, Operand, Piece, Type};
use catapult_solver::Term;
use catapult_spec::Use;

impl Builder<'_, '_> {
    /// The arguments as the callee's effects number them: the text of all the variadic ones is one more.
    pub(super) fn with_variadic_text(&mut self, invocation: &Invocation, callee: EntityId) -> Vec<Term> {
        let context = self.graph.context;
        let mut arguments = invocation.arguments.clone();
        let Some(function) = context.function(callee).filter(|function| function.is_variadic && context.tracks_text)
        else {
            return arguments;
        };
        let mut text = self.graph.values.terms.constant(64, 0);
        for (argument, &value) in invocation.call.args.iter().zip(&arguments).skip(function.params.len()) {
            if self.type_of(argument.value) == Type::Pointer {
                let part = self.graph.text(&self.at, value, 0);
                text = self.graph.mix_texts(text, part);
            }
        }
        arguments.truncate(function.params.len());
        arguments.push(text);
        arguments
    }

    /// If the call is `va_start`, which facts give as unknown code that gets the list, the list now has that text.
    pub(super) fn start_list(&mut self, invocation: &Invocation) {
        let is_start = matches!(invocation.call.callee, Operand::Unknown(_)) && invocation.result == Type::Void;
        if let [list] = invocation.arguments[..]
            && is_start
            && self.function.is_variadic
            && self.graph.context.tracks_text
        {
            let index = self.function.params.len();
            if self.params.len() == index {
                self.params.push(self.graph.values.fresh(
                    64,
                    Provenance::Param(index as u32),
                    flag::STATE,
                    Trail::new(),
                ));
            }
            self.graph.set_text(&mut self.at, list, 0, self.params[index], Term::TRUE);
        }
    }

    /// Passes the arguments from `first` on. After a format they are taken to be printed; otherwise
    /// they are handed over. True if any pointer was.
    pub(super) fn pass_variadic(&mut self, invocation: &Invocation, first: usize) -> bool {
        let format = first.checked_sub(1).and_then(|index| self.conversions(invocation.arguments[index]));
        let mut has_handed_over = false;
        for (index, &value) in invocation.arguments.iter().enumerate().skip(first) {
            let is_pointer = self.type_of(invocation.call.args[index].value) == Type::Pointer;
            match (format.as_ref().and_then(|format| format.get(index - first)), is_pointer) {
                (Some(b's'), true) if !self.graph.values.has(value, flag::LOCAL) => self.emit_use(value, Use::Passed),
                (Some(b'p'), true) | (Some(_), false) => {}
                (None, false) => self.pass_number(value),
                (_, true) => {
                    self.pass_pointer(value, None, false);
                    has_handed_over = true;
                }
            }
        }
        has_handed_over
    }

    /// The conversion that takes each argument, if `format` is a literal with any.
    pub(super) fn conversions(&mut self, format: Term) -> Option<Vec<u8>> {
        let [target] = self.graph.targets(self.at.guard, format)[..] else { return None };
        let Class::Constant(entity) = self.graph.memory.get(target.object).class else { return None };
        let pieces = &self.graph.context.variable(entity)?.initializer.as_ref()?.pieces;
        let bytes = pieces.iter().flat_map(|(_, piece)| if let Piece::Bytes(bytes) = piece { &bytes[..] } else { &[] });
        // Leaving out the zeros reads wide formats too.
        let mut characters = bytes.copied().filter(|&byte| byte != 0);
        let mut conversions = Vec::new();
        while characters.any(|character| character == b'%') {
            for character in characters.by_ref() {
                match character {
                    b'*' => conversions.push(b'd'),
                    b'$' => return None,
                    b'0'..=b'9'
                    | b'.'
                    | b'-'
                    | b'+'
                    | b' '
                    | b'#'
                    | b'\''
                    | b'h'
                    | b'l'
                    | b'L'
                    | b'j'
                    | b'z'
                    | b't' => {}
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
}
