//! Models as source text, which parses back to the same.

use crate::print::{as_family, function_name, is_identifier};
use crate::syntax::CONTENTS;
use crate::{Arguments, Condition, Contents, Effect, Expr, Failure, Model, Size, Statement, Target};

const LINE_WIDTH: usize = 120;

/// Words that would be read as something else where a parameter stands.
const RESERVED: &[&str] =
    &["result", "true", "false", "null", "NULL", "nullptr", "not", "void", "constant", "wide", "_"];

impl Model {
    /// The declaration, with these names for its parameters. One that is missing or unfit is made up.
    pub fn print(&self, names: &[&str]) -> String {
        let printer = Printer { names: parameter_names(names, self.arity) };
        let mut parameters = printer.names.clone();
        parameters.extend(self.is_variadic.then(|| "...".to_owned()));

        let head = format!("model {}({})", function_name(&self.function), parameters.join(", "));
        let statements = printer.statements(&self.statements);
        let line = format!("{head} {{ {} }}", statements.join("; "));
        match statements.len() {
            0 => format!("{head} {{}}"),
            _ if line.len() <= LINE_WIDTH => line,
            _ => format!("{head} {{\n    {}\n}}", statements.join("\n    ")),
        }
    }
}

fn parameter_names(given: &[&str], arity: u32) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for index in 0..arity as usize {
        let fit = given.get(index).filter(|name| is_identifier(name) && !RESERVED.contains(name));
        let mut name = fit.map_or_else(|| format!("arg{}", index + 1), |name| (*name).to_owned());
        while names.contains(&name) {
            name.push('_');
        }
        names.push(name);
    }
    names
}

struct Printer {
    names: Vec<String>,
}

impl Printer {
    /// Neighbours such as `reads a` and `reads b` become `reads a, b`.
    fn statements(&self, statements: &[Statement]) -> Vec<String> {
        let are_one = |first: &Statement, second: &Statement| {
            first.when == second.when
                && listed(&first.effect)
                    .is_some_and(|(verb, _)| listed(&second.effect).is_some_and(|other| other.0 == verb))
        };
        let print = |group: &[Statement]| {
            let mut text = match &group[0].when {
                Condition::True => self.effect(&group[0].effect),
                when => format!("when {}: {}", self.named(when), self.effect(&group[0].effect)),
            };
            for (_, arguments) in group[1..].iter().filter_map(|statement| listed(&statement.effect)) {
                text = format!("{text}, {}", self.arguments(arguments));
            }
            text
        };
        statements.chunk_by(are_one).map(print).collect()
    }

    fn effect(&self, effect: &Effect) -> String {
        let name = |index: &u32| &self.names[*index as usize];
        match effect {
            Effect::Returns(expr) => format!("returns {}", self.named(expr)),
            Effect::Ensures(condition) => format!("ensures {}", self.named(condition)),
            Effect::Pure => "pure".to_owned(),
            Effect::Aborts => "aborts".to_owned(),
            Effect::Throws(None) => "throws".to_owned(),
            Effect::Throws(Some(type_info)) => format!("throws {}", name(type_info)),
            Effect::Acquires { target, family, contents, never_fails } => {
                let usual = Contents::default_for(family);
                let word = CONTENTS.iter().find(|(_, named)| named == contents && *named != usual);
                let words = word.map(|(word, _)| *word).into_iter().chain(never_fails.then_some("never-fails"));
                let start = format!("acquires {} {}", self.target(*target), as_family(family));
                words.fold(start, |text, word| format!("{text} {word}"))
            }
            Effect::Releases { argument, family } => format!("releases {} {}", name(argument), as_family(family)),
            Effect::ReleasesElement { argument, index, family } => {
                format!("releases {} {}", self.element(*argument, *index), as_family(family))
            }
            Effect::Uses { argument, family } => format!("uses {} {}", name(argument), as_family(family)),
            Effect::Wraps { argument, family } => format!("wraps {} {}", name(argument), as_family(family)),
            Effect::Keeps(arguments) => format!("keeps {}", self.arguments(*arguments)),
            Effect::Reads(arguments) => format!("reads {}", self.arguments(*arguments)),
            Effect::Borrows(arguments) => format!("borrows {}", self.arguments(*arguments)),
            Effect::Writes { to, bytes } => format!("writes {}{}", self.arguments(*to), self.size(bytes.as_ref())),
            Effect::Copies { to, from, bytes } => {
                format!("copies {} to {}{}", name(from), self.named(to), self.size(bytes.as_ref()))
            }
            Effect::FillsWide { to, character, bytes } => {
                format!("fills wide {} with {}{}", name(to), self.named(character), self.size(Some(bytes)))
            }
            Effect::Fills { to, byte, bytes } => {
                format!("fills {} with {}{}", name(to), self.named(byte), self.size(Some(bytes)))
            }
            Effect::Text { to, from } => {
                let from: Vec<String> = from.iter().map(|arguments| self.arguments(*arguments)).collect();
                format!("text {} from {}", self.named(to), from.join(", "))
            }
            Effect::Formats(format) => format!("formats {}", name(format)),
            Effect::CallsBack => "calls-back".to_owned(),
            Effect::MayReturn { failure, depends_on } => {
                let failure = match failure {
                    Failure::Value(0) => "null".to_owned(),
                    Failure::Value(number) => number.to_string(),
                    Failure::ErrorPointer => "error-pointer".to_owned(),
                };
                let cause = depends_on.iter().map(|argument| format!(" depending on {}", name(argument)));
                format!("may-return {failure}{}", cause.collect::<String>())
            }
            Effect::PointsInto { target, whole } => format!("points {} into {}", self.target(*target), name(whole)),
            Effect::StaticResult => "static-result".to_owned(),
            Effect::Receives(to) => format!("receives {}", self.named(to)),
            Effect::Stores { value, argument, index } => {
                format!("stores {} in {}", self.named(value), self.element(*argument, *index))
            }
            Effect::Starts { function, argument } => format!("starts {}({})", name(function), name(argument)),
            Effect::Size(Size::Block(bytes)) => format!("sizes result{}", self.size(Some(bytes))),
            Effect::Size(Size::Spans { argument, bytes }) => {
                format!("spans {}{}", name(argument), self.size(Some(bytes)))
            }
            Effect::Size(Size::MeasuresWide(string)) => format!("measures wide {}", name(string)),
            Effect::Size(Size::Ends { place, characters, length }) => {
                format!("ends {}{} at {}", characters.prefix(), self.named(place), self.named(length))
            }
            Effect::Size(Size::Inputs { to, text }) => {
                let to = to.map_or("result".to_owned(), |to| self.arguments(to));
                format!("inputs {to}{}", text.iter().map(|text| format!(" from {}", name(text))).collect::<String>())
            }
            Effect::Sends(buffer) => format!("sends {}", name(buffer)),
            Effect::Measures(string) => format!("measures {}", name(string)),
            Effect::ClosesFrom(lowest) => format!("closes-from {}", name(lowest)),
        }
    }

    fn element(&self, argument: u32, index: u32) -> String {
        let name = &self.names[argument as usize];
        if index == 0 { format!("*{name}") } else { format!("{name}[{index}]") }
    }

    fn target(&self, target: Target) -> String {
        match target {
            Target::Result => "result".to_owned(),
            Target::Element { argument, index } => self.element(argument, index),
        }
    }

    fn arguments(&self, arguments: Arguments) -> String {
        match arguments {
            Arguments::One(index) => self.names[index as usize].clone(),
            Arguments::From(_) => "...".to_owned(),
            Arguments::Pointee(argument) => self.element(argument, 0),
            Arguments::Element { argument, index } => self.element(argument, index),
        }
    }

    fn size(&self, bytes: Option<&Expr>) -> String {
        match bytes {
            None => String::new(),
            Some(Expr::Mul(count, unit)) if **unit == Expr::PointerBytes => {
                format!(" ({} pointers)", self.named(count))
            }
            Some(bytes) => format!(" ({} bytes)", self.named(bytes)),
        }
    }

    /// Conditions and expressions print their arguments as `argument0`, and have no other word that begins so.
    fn named(&self, printed: &impl ToString) -> String {
        let printed = printed.to_string();
        let mut parts = printed.split("argument");
        let mut text = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let (digits, rest) = part.split_at(part.bytes().take_while(u8::is_ascii_digit).count());
            text.push_str(&self.names[digits.parse::<usize>().expect("an argument has its number")]);
            text.push_str(rest);
        }
        text
    }
}

/// The verb and the argument of a statement that can list several.
fn listed(effect: &Effect) -> Option<(&'static str, Arguments)> {
    match *effect {
        Effect::Keeps(arguments) => Some(("keeps", arguments)),
        Effect::Reads(arguments) => Some(("reads", arguments)),
        Effect::Borrows(arguments) => Some(("borrows", arguments)),
        _ => None,
    }
}
