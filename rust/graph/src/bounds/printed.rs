//! The fewest characters that a `printf` format gives.

use super::Checker;
use super::strings::Before;
use crate::effects::sizes::Text;
use crate::format::directives;
use crate::memory::Class;
use catapult_ir::Piece;
use catapult_solver::{Operator, Term};
use catapult_spec::Characters;

/// Those that every call prints, and the positions of the arguments that are printed whole as strings.
#[derive(Debug, Default, PartialEq)]
struct Output {
    characters: i64,
    strings: Vec<usize>,
}

impl Checker<'_, '_> {
    /// `arguments` begin with the format. `None` unless that is a literal.
    pub(super) fn printed_length(&mut self, before: Before, arguments: &[Term]) -> Option<Term> {
        let (&format, arguments) = arguments.split_first()?;
        let format = self.terms().unmarked(format);
        self.graph.values.variable(format)?;
        let object = self.graph.memory.object(&self.graph.values, format);
        let Class::Constant(entity) = self.graph.memory.get(object).class else { return None };
        let [(0, Piece::Bytes(text))] = &self.graph.context.variable(entity)?.initializer.as_ref()?.pieces[..] else {
            return None;
        };
        let output = read_format(text.split(|&byte| byte == 0).next()?)?;
        let mut length = self.number(output.characters);
        for position in output.strings {
            let string = Text { pointer: *arguments.get(position)?, characters: Characters::Narrow };
            let more = self.length_of(before, string);
            length = self.terms().binary(Operator::Add, length, more);
        }
        Some(length)
    }
}

fn read_format(text: &[u8]) -> Option<Output> {
    let (directives, plain) = directives(text)?;
    let (mut output, mut position) = (Output { characters: plain as i64, strings: Vec::new() }, 0);
    for directive in directives {
        let options = directive.options;
        let digits = options.trim_start_matches(['-', '+', ' ', '#', '0', '\'']).split(|c: char| !c.is_ascii_digit());
        let width = digits.take(1).find_map(|digits| digits.parse::<u16>().ok()).map_or(0, i64::from);
        match directive.conversion {
            b's' if options.is_empty() => output.strings.push(position),
            b's' | b'S' | b'n' | b'm' => output.characters += width,
            _ => output.characters += width.max(i64::from(!options.contains('.'))),
        }
        position += directive.arguments().count();
    }
    Some(output)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_format_gives_its_text_its_widths_and_its_whole_strings() {
        assert_eq!(read_format(b"%s/%s"), Some(Output { characters: 1, strings: vec![0, 1] }));
        assert_eq!(read_format(b"%04x%% %.*s%s %ld"), Some(Output { characters: 8, strings: vec![3] }));
        assert_eq!(read_format(b"%2$s"), None);
        assert_eq!(read_format(b"50%"), None);
    }
}
