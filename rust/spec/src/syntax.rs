//! The parser: from the text of one spec to its declarations, with sets and aliases still unexpanded.

mod condition;
mod container;
mod cursor;
mod model;
mod pattern;
mod protocol;
mod rule;

pub(crate) use model::CONTENTS;
pub(crate) use pattern::{ORIGINS, USES, pattern_words};
pub(crate) use protocol::{BreachText, ProtocolText};
pub(crate) use rule::{AGGREGATES, LEVELS};

use crate::alias::Alias;
use crate::{Aggregate, Condition, Container, Error, Level, Model, Pattern, Source, Statement};
use cursor::Cursor;

/// The newest version of the language.
pub const VERSION: u32 = 1;

/// Bytes of one of the library's sources.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub file: usize,
    pub start: usize,
    pub end: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Placed<T> {
    pub value: T,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Pattern(Pattern),
    Set(String),
}

pub(crate) type Items = Vec<Placed<Item>>;

#[derive(Default)]
pub(crate) struct Document {
    pub sets: Vec<SetText>,
    pub rules: Vec<RuleText>,
    pub protocols: Vec<ProtocolText>,
    pub models: Vec<ModelText>,
    pub unread_models: Vec<UnreadModel>,
    pub containers: Vec<Container>,
    pub aliases: Vec<(String, Vec<Alias>)>,
}

#[derive(Clone, Debug)]
pub(crate) struct SetText {
    pub name: Placed<String>,
    /// Written with `+=`.
    pub extends: bool,
    pub items: Items,
}

#[derive(Clone, Debug)]
pub(crate) struct RuleText {
    pub id: Placed<String>,
    /// Written with `+=`.
    pub extends: bool,
    pub properties: Vec<PropertyText>,
    pub breaches: Vec<BreachText>,
    /// A later one overrides or adds to an earlier one.
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug)]
pub(crate) struct PropertyText {
    pub sources: Items,
    pub sinks: Items,
    pub later: Items,
    pub sanitizers: Items,
    pub constraint: Condition,
    pub aggregate: Aggregate,
}

#[derive(Clone, Debug)]
pub(crate) enum Field {
    Message(String),
    Level(Level),
    Cwe(u32),
    Aliases(Vec<String>),
    WinsOver(Vec<Placed<String>>),
    IsDefault(bool),
    Title(String),
    What(String),
    Why(String),
    Faulty(String),
    Fixed(String),
}

#[derive(Clone, Debug)]
pub(crate) struct ModelText {
    pub functions: Vec<String>,
    pub arity: u32,
    pub is_variadic: bool,
    pub is_builtin: bool,
    pub statements: Vec<Statement>,
}

impl ModelText {
    /// A model for each of its names.
    pub fn models(&self) -> impl Iterator<Item = Model> {
        self.functions.iter().map(|function| Model {
            function: function.clone(),
            arity: self.arity,
            is_variadic: self.is_variadic,
            is_builtin: self.is_builtin,
            statements: self.statements.clone(),
        })
    }
}

/// A built-in model of which only the names have been read.
#[derive(Clone, Debug)]
pub(crate) struct UnreadModel {
    pub functions: Vec<String>,
    pub span: Span,
}

impl UnreadModel {
    pub fn read(&self, source: &Source) -> Result<ModelText, Error> {
        model::model(&mut Cursor::at(source, self.span), true)
    }
}

/// What becomes of the models of a spec.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Models {
    Users,
    Builtin,
    /// They are built in, and left unread, since a unit needs few of them.
    Unread,
}

/// `file` is the index that the source has in the library.
pub(crate) fn parse(source: &Source, file: usize, models: Models) -> Result<Document, Error> {
    let is_builtin = models != Models::Users;
    let mut cursor = Cursor::new(source, file);
    let mut document = Document::default();
    if cursor.eat_word("version") {
        version(&mut cursor)?;
    }
    while !cursor.is_done() {
        if cursor.eat(";") {
            continue;
        }
        let start = cursor.position();
        match cursor.word() {
            "model" if models == Models::Unread => document.unread_models.push(model::skip(&mut cursor)?),
            "model" => document.models.push(model::model(&mut cursor, is_builtin)?),
            "alias" => document.aliases.push(model::aliases(&mut cursor, is_builtin)?),
            "container" => document.containers.push(container::container(&mut cursor)?),
            "prop" => document.rules.push(rule::rule(&mut cursor)?),
            "protocol" => document.protocols.push(protocol::protocol(&mut cursor)?),
            "set" => document.sets.push(rule::set(&mut cursor)?),
            "version" => return Err(cursor.error_since(start, "`version` must come first in the file")),
            _ => {
                return Err(cursor.unknown(
                    start,
                    "a declaration",
                    ["prop", "set", "protocol", "model", "alias", "container"],
                ));
            }
        }
    }
    Ok(document)
}

fn version(cursor: &mut Cursor) -> Result<(), Error> {
    let start = cursor.position();
    match cursor.small_number("the version")? {
        1..=VERSION => Ok(()),
        0 => Err(cursor.error_since(start, "versions start at 1")),
        newer => Err(cursor
            .error_since(start, format!("this spec is version {newer}, and this Catapult reads {VERSION}"))
            .with_help("upgrade Catapult")),
    }
}
