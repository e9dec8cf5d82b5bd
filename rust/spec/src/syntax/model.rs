//! `model` and `alias` declarations.

mod library;
mod size;

use super::condition::{Scope, condition, expression, parameter_index};
use super::cursor::Cursor;
use super::{ModelText, UnreadModel};
use crate::alias::{Alias, Rearrangement};
use crate::{Arguments, Condition, Contents, Effect, Error, Expr, Statement, Target};

const MAX_PARAMETERS: usize = 127;
const MAX_INDEX: u32 = 1 << 24;

pub(crate) const CONTENTS: &[(&str, Contents)] = &[
    ("uninit", Contents::Uninit),
    ("zeroed", Contents::Zeroed),
    ("filled", Contents::Filled),
    ("number", Contents::Number),
];

const EFFECTS: &[&str] = &[
    "returns",
    "ensures",
    "pure",
    "aborts",
    "throws",
    "acquires",
    "releases",
    "uses",
    "keeps",
    "reads",
    "writes",
    "copies",
    "fills",
    "text",
    "formats",
    "calls-back",
    "may-return",
    "points",
    "static-result",
    "borrows",
    "receives",
    "stores",
    "wraps",
    "starts",
    "closes-from",
    "measures",
    "sends",
    "sizes",
    "spans",
    "ends",
    "inputs",
];

struct Parameters<'a> {
    names: Vec<&'a str>,
    is_variadic: bool,
}

impl Parameters<'_> {
    fn arity(&self) -> u32 {
        self.names.len() as u32
    }
}

pub(super) fn model(cursor: &mut Cursor, is_builtin: bool) -> Result<ModelText, Error> {
    let functions = cursor.list(Cursor::function)?;
    let parameters = parameters(cursor)?;
    let mut statements = Vec::new();
    cursor.block(|cursor| {
        let mut when = Condition::True;
        if cursor.eat_word("when") {
            when = condition(cursor, Scope::Model(&parameters.names))?;
            cursor.expect(":")?;
        }
        Parser { cursor, parameters: &parameters, when, statements: &mut statements }.statement()
    })?;
    Ok(ModelText { functions, arity: parameters.arity(), is_variadic: parameters.is_variadic, is_builtin, statements })
}

pub(super) fn skip(cursor: &mut Cursor) -> Result<UnreadModel, Error> {
    let start = cursor.position();
    let functions = cursor.list(Cursor::function)?;
    cursor.skip_past('}')?;
    Ok(UnreadModel { functions, span: cursor.span_since(start) })
}

/// `alias f := g, h` or `alias f(a, b) := g(a, _, b)`.
pub(super) fn aliases(cursor: &mut Cursor, is_builtin: bool) -> Result<(String, Vec<Alias>), Error> {
    let function = cursor.function()?;
    let original = cursor.sees("(").then(|| parameters(cursor)).transpose()?;
    cursor.expect(":=")?;
    let aliases = cursor.list(|cursor| {
        let start = cursor.position();
        let name = cursor.function()?;
        let Some(original) = &original else { return Ok(Alias { name, rearrangement: None, is_builtin }) };
        let own = parameters(cursor)?;
        let positions = original.names.iter().map(|parameter| {
            parameter_index(&own.names, parameter)
                .ok_or_else(|| cursor.error_since(start, format!("`{name}` has no place for `{parameter}`")))
        });
        let rearrangement = Rearrangement { positions: positions.collect::<Result<_, _>>()?, arity: own.arity() };
        Ok(Alias { name, rearrangement: Some(rearrangement), is_builtin })
    })?;
    Ok((function, aliases))
}

fn parameters<'a>(cursor: &mut Cursor<'a>) -> Result<Parameters<'a>, Error> {
    let mut parameters = Parameters { names: Vec::new(), is_variadic: false };
    cursor.expect("(")?;
    while !cursor.sees(")") {
        let start = cursor.position();
        if cursor.eat("...") {
            parameters.is_variadic = true;
            break;
        }
        let name = cursor.identifier();
        let complaint = match name {
            "" => return Err(cursor.expected("a parameter's name")),
            "result" | "true" | "false" | "null" | "not" => format!("`{name}` cannot name a parameter"),
            "void" => "a function with no parameters is written `f()`".to_owned(),
            _ if parameter_index(&parameters.names, name).is_some() => format!("two parameters are named `{name}`"),
            _ if parameters.names.len() == MAX_PARAMETERS => format!("more than {MAX_PARAMETERS} parameters"),
            _ => String::new(),
        };
        if !complaint.is_empty() {
            return Err(cursor.error_since(start, complaint));
        }
        parameters.names.push(name);
        if !cursor.eat(",") {
            break;
        }
    }
    cursor.expect(")").map_err(|error| error.with_help("parameters are names without types, and `...` comes last"))?;
    Ok(parameters)
}

/// Reads one statement as written, which gives a statement for each argument that it lists.
struct Parser<'p, 'a> {
    cursor: &'p mut Cursor<'a>,
    parameters: &'p Parameters<'a>,
    when: Condition,
    statements: &'p mut Vec<Statement>,
}

impl Parser<'_, '_> {
    fn statement(mut self) -> Result<(), Error> {
        let start = self.cursor.position();
        let effect = match self.cursor.word() {
            "returns" => Effect::Returns(self.returned()?),
            "ensures" => Effect::Ensures(condition(self.cursor, Scope::Model(&self.parameters.names))?),
            "pure" => Effect::Pure,
            "aborts" => Effect::Aborts,
            "throws" => Effect::Throws(if self.is_at_end() { None } else { Some(self.argument()?) }),
            "acquires" => self.acquires()?,
            "releases" => self.releases()?,
            "uses" => Effect::Uses { argument: self.argument()?, family: self.family()? },
            "keeps" => self.for_each(|_, kept| Ok(Effect::Keeps(kept)))?,
            "reads" => self.for_each(|_, read| Ok(Effect::Reads(read)))?,
            "writes" => self.for_each(|parser, to| Ok(Effect::Writes { to, bytes: parser.optional_bytes()? }))?,
            "copies" => {
                let from = self.argument()?;
                self.cursor.expect_word("to")?;
                Effect::Copies { to: self.place()?, from, bytes: self.optional_bytes()? }
            }
            "fills" => {
                let (characters, to) = (self.characters(), self.argument()?);
                self.cursor.expect_word("with")?;
                match (characters, self.expression()?, self.bytes()?) {
                    (crate::Characters::Narrow, byte, bytes) => Effect::Fills { to, byte, bytes },
                    (crate::Characters::Wide, character, bytes) => Effect::FillsWide { to, character, bytes },
                }
            }
            "text" => self.text()?,
            "formats" => Effect::Formats(self.argument()?),
            "calls-back" => Effect::CallsBack,
            "may-return" => self.may_return()?,
            "points" => self.points()?,
            "static-result" => Effect::StaticResult,
            "borrows" => self.for_each(|_, borrowed| Ok(Effect::Borrows(borrowed)))?,
            "receives" => Effect::Receives(self.text_place()?),
            "stores" => self.stores()?,
            "wraps" => Effect::Wraps { argument: self.argument()?, family: self.family()? },
            "starts" => self.starts()?,
            "sends" => Effect::Sends(self.argument()?),
            "measures" => self.measures()?,
            verb @ ("sizes" | "spans" | "ends" | "inputs") => Effect::Size(self.size(verb)?),
            "closes-from" => Effect::ClosesFrom(self.argument()?),
            _ => return Err(self.cursor.unknown(start, "a statement", EFFECTS.iter().copied().chain(["when"]))),
        };
        self.statements.push(Statement { when: self.when, effect });
        Ok(())
    }

    /// Adds the effects for all but the last of a list of arguments, and returns that one's.
    fn for_each(&mut self, effect: fn(&mut Self, Arguments) -> Result<Effect, Error>) -> Result<Effect, Error> {
        loop {
            let arguments = self.arguments()?;
            let effect = effect(self, arguments)?;
            if !self.cursor.eat(",") {
                return Ok(effect);
            }
            self.statements.push(Statement { when: self.when.clone(), effect });
        }
    }

    fn returned(&mut self) -> Result<Expr, Error> {
        let start = self.cursor.position();
        let expr = self.expression()?;
        if mentions_result(&expr) {
            let error = self.cursor.error_since(start, "the result cannot be given in terms of itself");
            return Err(error.with_help("`ensures` says what holds of it"));
        }
        Ok(expr)
    }

    /// `result`, `*p` or `p[1]`. `what` is for the message about a plain `p`.
    fn target(&mut self, what: &str) -> Result<Target, Error> {
        let start = self.cursor.position();
        if self.cursor.eat_word("result") {
            return Ok(Target::Result);
        }
        match self.pointer()? {
            (argument, Some(index)) => Ok(Target::Element { argument, index }),
            (_, None) => {
                let error = self.cursor.error_since(start, format!("{what} cannot be an argument itself"));
                Err(error.with_help("it goes to `result`, to `*p` or to `p[1]`"))
            }
        }
    }

    /// `p`, or with an index `*p` or `p[1]`.
    fn pointer(&mut self) -> Result<(u32, Option<u32>), Error> {
        if self.cursor.eat("*") {
            return Ok((self.argument()?, Some(0)));
        }
        let argument = self.argument()?;
        if !self.cursor.eat("[") {
            return Ok((argument, None));
        }
        let start = self.cursor.position();
        let index = self.cursor.small_number("an index")?;
        if index > MAX_INDEX {
            return Err(self.cursor.error_since(start, format!("an index is at most {MAX_INDEX}")));
        }
        self.cursor.expect("]")?;
        Ok((argument, Some(index)))
    }

    fn acquires(&mut self) -> Result<Effect, Error> {
        let target = self.target("a new resource")?;
        let family = self.family()?;
        let mut contents = Contents::default_for(&family);
        let mut never_fails = false;
        while !self.is_at_end() {
            let start = self.cursor.position();
            let word = self.cursor.word();
            match CONTENTS.iter().find(|(name, _)| *name == word) {
                Some((_, written)) => contents = *written,
                None if word == "never-fails" => never_fails = true,
                None => {
                    let choices = CONTENTS.iter().map(|(name, _)| *name).chain(["never-fails"]);
                    return Err(self.cursor.unknown(start, "what the resource holds", choices));
                }
            }
        }
        Ok(Effect::Acquires { target, family, contents, never_fails })
    }

    /// An argument, what one points to, or the result.
    fn text_place(&mut self) -> Result<Expr, Error> {
        if self.cursor.eat("*") { self.argument().map(Expr::Pointee) } else { self.place() }
    }

    fn text(&mut self) -> Result<Effect, Error> {
        let to = self.text_place()?;
        self.cursor.expect_word("from")?;
        let mut from = vec![self.arguments()?];
        while self.cursor.eat(",") {
            from.push(self.arguments()?);
        }
        Ok(Effect::Text { to, from })
    }

    fn is_at_end(&self) -> bool {
        self.cursor.sees(";") || self.cursor.sees("}") || self.cursor.starts_line() || self.cursor.is_done()
    }

    fn family(&mut self) -> Result<String, Error> {
        let with_example = |error: Error| error.with_help("name the family, as in `as malloc` or `as fd`");
        self.cursor.expect_word("as").map_err(with_example)?;
        self.cursor.family()
    }

    fn argument(&mut self) -> Result<u32, Error> {
        let start = self.cursor.position();
        let names = &self.parameters.names;
        parameter_index(names, self.cursor.name())
            .ok_or_else(|| self.cursor.unknown(start, "a parameter", names.iter().copied().filter(|name| *name != "_")))
    }

    fn arguments(&mut self) -> Result<Arguments, Error> {
        let start = self.cursor.position();
        if !self.cursor.eat("...") {
            return Ok(match self.pointer()? {
                (argument, None) => Arguments::One(argument),
                (argument, Some(0)) => Arguments::Pointee(argument),
                (argument, Some(index)) => Arguments::Element { argument, index },
            });
        }
        if !self.parameters.is_variadic {
            return Err(self.cursor.error_since(start, "this model's parameters do not end in `...`"));
        }
        Ok(Arguments::From(self.parameters.arity()))
    }

    /// An argument or the result.
    fn place(&mut self) -> Result<Expr, Error> {
        if self.cursor.eat_word("result") { Ok(Expr::Result) } else { self.argument().map(Expr::Argument) }
    }

    fn expression(&mut self) -> Result<Expr, Error> {
        expression(self.cursor, Scope::Model(&self.parameters.names))
    }

    /// `(n bytes)` or `(n pointers)`.
    fn bytes(&mut self) -> Result<Expr, Error> {
        self.cursor.expect("(").map_err(|error| error.with_help("give the size, as in `(n bytes)`"))?;
        let mut bytes = self.expression()?;
        if self.cursor.eat_word("pointers") {
            bytes = Expr::Mul(Box::new(bytes), Box::new(Expr::PointerBytes));
        } else {
            self.cursor.expect_word("bytes")?;
        }
        self.cursor.expect(")")?;
        Ok(bytes)
    }

    fn optional_bytes(&mut self) -> Result<Option<Expr>, Error> {
        self.cursor.sees("(").then(|| self.bytes()).transpose()
    }
}

fn mentions_result(expr: &Expr) -> bool {
    match expr {
        Expr::Add(a, b) | Expr::Sub(a, b) | Expr::Mul(a, b) | Expr::BitAnd(a, b) => {
            mentions_result(a) || mentions_result(b)
        }
        _ => *expr == Expr::Result,
    }
}
