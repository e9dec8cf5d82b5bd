//! Properties as source text, which parses back to the same.

use crate::syntax::{AGGREGATES, ORIGINS, USES};
use crate::{Aggregate, CallPlace, Condition, Expr, Level, Pattern, Property, Relation, Use};
use std::fmt::{Display, Formatter, Result};

fn word_for<T: PartialEq>(words: &[(&'static str, T)], value: &T) -> &'static str {
    words.iter().find(|(_, named)| named == value).map_or("?", |(word, _)| word)
}

impl Display for Property {
    fn fmt(&self, out: &mut Formatter) -> Result {
        write!(out, "({}; {}", List(&self.sources), List(&self.sinks))?;
        for (word, patterns) in [("then", &self.later), ("unless", &self.sanitizers)] {
            if !patterns.is_empty() {
                write!(out, " {word} {}", List(patterns))?;
            }
        }
        write!(out, "; {}; {})", self.constraint, self.aggregate)
    }
}

struct List<'a>(&'a [Pattern]);

impl Display for List<'_> {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let Some((first, rest)) = self.0.split_first() else { return out.write_str("none") };
        write!(out, "{first}")?;
        rest.iter().try_for_each(|pattern| write!(out, ", {pattern}"))
    }
}

impl Display for Aggregate {
    fn fmt(&self, out: &mut Formatter) -> Result {
        out.pad(word_for(AGGREGATES, self))
    }
}

impl Level {
    pub fn name(self) -> &'static str {
        word_for(crate::syntax::LEVELS, &self)
    }
}

impl Display for Level {
    fn fmt(&self, out: &mut Formatter) -> Result {
        out.pad(self.name())
    }
}

impl Display for Pattern {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let (word, family) = match self {
            Pattern::Call { function, place, is_text } => return call(out, function, *place, *is_text),
            Pattern::Acquired(family) => ("acquired", family),
            Pattern::Released(family) => ("released", family),
            Pattern::Used(family) => ("used", family),
            Pattern::Origin(origin) => (word_for(ORIGINS, origin), &None),
            Pattern::Use(Use::LoadAddress) => ("_ = *v", &None),
            Pattern::Use(Use::Loaded) => ("v = *_", &None),
            Pattern::Use(Use::StoreAddress) => ("*v = _", &None),
            Pattern::Use(Use::Stored) => ("*_ = v", &None),
            Pattern::Use(kind) => (word_for(USES, kind), &None),
        };
        match family {
            Some(family) => write!(out, "{word} {}", as_family(family)),
            None => out.write_str(word),
        }
    }
}

fn call(out: &mut Formatter, function: &str, place: CallPlace, is_text: bool) -> Result {
    let function = function_name(function);
    let value = if is_text { "text v" } else { "v" };
    match place {
        CallPlace::Result => write!(out, "{value} = {function}(_)"),
        CallPlace::Argument(index) => write!(out, "{function}({}{value})", "_, ".repeat(index as usize)),
        CallPlace::ArgumentsFrom(index) => write!(out, "{function}({}{value}...)", "_, ".repeat(index as usize)),
        CallPlace::Pointee(index) => write!(out, "{function}({}text *v)", "_, ".repeat(index as usize)),
        CallPlace::Elements(index) => write!(out, "{function}({}text v[])", "_, ".repeat(index as usize)),
    }
}

pub(crate) fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(|c| c.is_alphanumeric() || c == '_')
}

pub(crate) fn function_name(function: &str) -> String {
    quoted_unless(function.split("::").all(|part| is_identifier(part) && part != "operator"), function)
}

pub(crate) fn as_family(family: &str) -> String {
    let words = family.strip_suffix("[]").unwrap_or(family);
    format!("as {}", quoted_unless(words.split('-').all(is_identifier), family))
}

fn quoted_unless(is_plain: bool, name: &str) -> String {
    if is_plain {
        return name.to_owned();
    }
    format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}

/// Something with its precedence: higher binds tighter.
trait Binding: Display {
    fn precedence(&self) -> u8;

    /// In parentheses unless it binds at least this tightly.
    fn write_operand(&self, out: &mut Formatter, at_least: u8) -> Result {
        if self.precedence() >= at_least { write!(out, "{self}") } else { write!(out, "({self})") }
    }

    fn write_infix(&self, out: &mut Formatter, left: &Self, sign: &str, right: &Self) -> Result {
        left.write_operand(out, self.precedence())?;
        write!(out, " {sign} ")?;
        right.write_operand(out, self.precedence() + 1)
    }
}

impl Binding for Condition {
    fn precedence(&self) -> u8 {
        match self {
            Condition::Or(..) => 0,
            Condition::And(..) => 1,
            _ => 2,
        }
    }
}

impl Display for Condition {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match self {
            Condition::True => out.write_str("true"),
            Condition::Not(inner) if **inner == Condition::True => out.write_str("false"),
            Condition::Not(inner) => out.write_str("not ").and_then(|()| inner.write_operand(out, 2)),
            Condition::And(left, right) => self.write_infix(out, left, "and", right),
            Condition::Or(left, right) => self.write_infix(out, left, "or", right),
            Condition::Compare(relation, left, right) => write!(out, "{left} {relation} {right}"),
        }
    }
}

impl Display for Relation {
    fn fmt(&self, out: &mut Formatter) -> Result {
        out.write_str(match self {
            Relation::Eq => "==",
            Relation::Ne => "!=",
            Relation::Lt => "<",
            Relation::Le => "<=",
            Relation::Gt => ">",
            Relation::Ge => ">=",
        })
    }
}

impl Binding for Expr {
    fn precedence(&self) -> u8 {
        match self {
            Expr::BitAnd(..) => 0,
            Expr::Add(..) | Expr::Sub(..) => 1,
            Expr::Mul(..) => 2,
            _ => 3,
        }
    }
}

impl Display for Expr {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match self {
            Expr::Number(number) => write!(out, "{number}"),
            Expr::Value => out.write_str("v"),
            Expr::Offset => out.write_str("offset"),
            Expr::Width => out.write_str("width"),
            Expr::Argument(index) => write!(out, "argument{index}"),
            Expr::Pointee(index) => write!(out, "*argument{index}"),
            Expr::PointerBytes => out.write_str("pointer-size"),
            Expr::ErrorCode(index) => write!(out, "error_code(argument{index})"),
            Expr::Lacks(index, letter) => write!(out, "lacks(argument{index}, \"{}\")", char::from(*letter)),
            Expr::IsConstant(index) => write!(out, "constant(argument{index})"),
            Expr::Length(index, crate::Characters::Narrow) => write!(out, "length(argument{index})"),
            Expr::Length(index, crate::Characters::Wide) => write!(out, "wide_length(argument{index})"),
            Expr::Printed(index) => write!(out, "printed(argument{index})"),
            Expr::Result => out.write_str("result"),
            Expr::Add(left, right) => self.write_infix(out, left, "+", right),
            Expr::Sub(left, right) => self.write_infix(out, left, "-", right),
            Expr::Mul(left, right) => self.write_infix(out, left, "*", right),
            Expr::BitAnd(left, right) => self.write_infix(out, left, "&", right),
        }
    }
}
