//! `prop` and `set` declarations.

use super::condition::{Scope, condition};
use super::cursor::Cursor;
use super::pattern::{pattern_words, patterns};
use super::protocol::{breach, sees_breach};
use super::{Field, PropertyText, RuleText, SetText};
use crate::{Aggregate, Error, Level};

pub(crate) const AGGREGATES: &[(&str, Aggregate)] =
    &[("never", Aggregate::Never), ("never-sim", Aggregate::NeverSim), ("must", Aggregate::Must)];

pub(crate) const LEVELS: &[(&str, Level)] =
    &[("note", Level::Note), ("warning", Level::Warning), ("error", Level::Error)];

const PLACEHOLDERS: [&str; 4] = ["value", "function", "source", "extent"];

type FieldParser = fn(&mut Cursor) -> Result<Field, Error>;

const FIELDS: &[(&str, FieldParser)] = &[
    ("message", message),
    ("level", |cursor| cursor.choice("a level", LEVELS).map(Field::Level)),
    ("cwe", cwe),
    ("aliases", |cursor| cursor.list(|cursor| Ok(cursor.required_word("a name")?.value)).map(Field::Aliases)),
    ("wins-over", |cursor| cursor.list(|cursor| cursor.required_word("a rule's id")).map(Field::WinsOver)),
    ("default", |cursor| cursor.choice("`on` or `off`", &[("on", true), ("off", false)]).map(Field::IsDefault)),
    ("title", |cursor| prose(cursor).map(Field::Title)),
    ("what", |cursor| prose(cursor).map(Field::What)),
    ("why", |cursor| prose(cursor).map(Field::Why)),
    ("faulty", |cursor| code(cursor).map(Field::Faulty)),
    ("fixed", |cursor| code(cursor).map(Field::Fixed)),
];

pub(super) fn set(cursor: &mut Cursor) -> Result<SetText, Error> {
    let name = cursor.required_word("the set's name")?;
    if pattern_words().any(|word| word == name.value) {
        let message = format!("`{}` is a pattern, and cannot name a set", name.value);
        return Err(cursor.error_since(name.span.start, message));
    }
    let extends = defines_or_extends(cursor)?;
    Ok(SetText { name, extends, items: patterns(cursor, &mut Vec::new())? })
}

pub(super) fn rule(cursor: &mut Cursor) -> Result<RuleText, Error> {
    let id = cursor.required_word("the rule's id")?;
    if matches!(id.value.as_str(), "all" | "default") {
        return Err(cursor.error_since(id.span.start, format!("`{}` is the name of a group of rules", id.value)));
    }
    let extends = defines_or_extends(cursor)?;
    let (mut properties, mut breaches) = (Vec::new(), Vec::new());
    if !(extends && cursor.sees("{")) {
        cursor.list(|cursor| match sees_breach(cursor) {
            true => breach(cursor).map(|breach| breaches.push(breach)),
            false => property(cursor).map(|property| properties.push(property)),
        })?;
    }
    let mut fields = Vec::new();
    if cursor.sees("{") {
        cursor.block(|cursor| {
            let parse = cursor.choice("a field of a rule", FIELDS)?;
            if !cursor.eat(":") {
                cursor.eat("=");
            }
            fields.push(parse(cursor)?);
            Ok(())
        })?;
    }
    Ok(RuleText { id, extends, properties, breaches, fields })
}

/// Whether it is `+=`.
fn defines_or_extends(cursor: &mut Cursor) -> Result<bool, Error> {
    if cursor.eat(":=") || cursor.eat("≔") {
        Ok(false)
    } else if cursor.eat("+=") {
        Ok(true)
    } else {
        Err(cursor.expected("`:=` or `+=`"))
    }
}

fn property(cursor: &mut Cursor) -> Result<PropertyText, Error> {
    let with_shape = |error: Error| error.with_help("a property is `(sources; sinks; constraint; aggregate)`");
    let mut symbols = Vec::new();
    cursor.expect("(").map_err(with_shape)?;
    let sources = patterns(cursor, &mut symbols)?;
    cursor.expect(";").map_err(with_shape)?;
    let sinks = patterns(cursor, &mut symbols)?;
    let then_start = cursor.position();
    let after_then = cursor.eat_word("then").then_some(*cursor);
    let later = if after_then.is_some() { patterns(cursor, &mut symbols)? } else { Vec::new() };
    let sanitizers = if cursor.eat_word("unless") { patterns(cursor, &mut symbols)? } else { Vec::new() };
    cursor.expect(";").map_err(with_shape)?;
    let next_word = { *cursor }.word();
    if AGGREGATES.iter().any(|(name, _)| *name == next_word) {
        return Err(cursor.expected("a constraint").with_help("write `true;` before it if there is none"));
    }
    let constraint = condition(cursor, Scope::Property(&symbols))?;
    cursor.expect(";").map_err(with_shape)?;
    let aggregate = cursor.choice("an aggregate", AGGREGATES)?;
    cursor.expect(")").map_err(with_shape)?;
    if let Some(after_then) = after_then.filter(|_| aggregate != Aggregate::NeverSim) {
        let error = after_then.error_since(then_start, "`then` orders two sinks, which only `never-sim` has");
        return Err(error.with_help("did you mean `never-sim`?"));
    }
    Ok(PropertyText { sources, sinks, later, sanitizers, constraint, aggregate })
}

fn message(cursor: &mut Cursor) -> Result<Field, Error> {
    let start = cursor.position();
    let message = prose(cursor)?;
    if message.trim().is_empty() {
        return Err(cursor.error_since(start, "this message is empty"));
    }
    let braced = message.split('{').skip(1).filter_map(|rest| rest.split_once('}')).map(|(name, _)| name);
    let is_name = |name: &&str| !name.is_empty() && name.chars().all(char::is_alphabetic);
    if let Some(name) = braced.filter(is_name).find(|name| !PLACEHOLDERS.contains(name)) {
        let error = cursor.error_since(start, format!("unknown placeholder `{{{name}}}`"));
        return Err(error.suggesting(name, PLACEHOLDERS));
    }
    Ok(Field::Message(message))
}

/// `476` or `CWE-476`.
fn cwe(cursor: &mut Cursor) -> Result<Field, Error> {
    cursor.eat("CWE-");
    cursor.small_number("the CWE's number").map(Field::Cwe)
}

/// The lines of a paragraph are joined, so that each reader can wrap them to its own width.
fn prose(cursor: &mut Cursor) -> Result<String, Error> {
    let text = cursor.string()?;
    Ok(text.split("\n\n").map(|paragraph| paragraph.replace('\n', " ")).collect::<Vec<_>>().join("\n\n"))
}

fn code(cursor: &mut Cursor) -> Result<String, Error> {
    Ok(cursor.string()? + "\n")
}
