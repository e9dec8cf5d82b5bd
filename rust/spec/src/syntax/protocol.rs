//! `protocol` declarations, and the breaches of them in rules.

use super::Placed;
use super::condition::{Scope, condition};
use super::cursor::Cursor;
use crate::{CallTrigger, Condition, Error, EventObject, Implicit, Trigger};

const IMPLICIT: &[(&str, Implicit)] = &[
    ("accessed", Implicit::Accessed),
    ("counted-up", Implicit::CountedUp),
    ("counted-down", Implicit::CountedDown),
    ("acquire-capability", Implicit::Acquires),
    ("acquire-shared-capability", Implicit::AcquiresShared),
    ("try-acquire-capability", Implicit::TriesToAcquire),
    ("release-capability", Implicit::Releases),
];

pub(crate) struct ProtocolText {
    pub name: Placed<String>,
    /// Written with `+=`.
    pub extends: bool,
    pub events: Vec<EventText>,
}

pub(crate) struct EventText {
    pub name: Placed<String>,
    /// From which state to which.
    pub transitions: Vec<(String, String)>,
    pub triggers: Vec<Trigger>,
}

#[derive(Clone, Debug)]
pub(crate) struct BreachText {
    pub protocol: Placed<String>,
    pub events: Vec<Placed<String>>,
    pub states: Vec<Placed<String>>,
    pub unless: Vec<Placed<String>>,
}

pub(super) fn protocol(cursor: &mut Cursor) -> Result<ProtocolText, Error> {
    let name = cursor.required_word("the protocol's name")?;
    let extends = cursor.eat("+=");
    let mut events = Vec::new();
    cursor.block(|cursor| event(cursor).map(|event| events.push(event)))?;
    Ok(ProtocolText { name, extends, events })
}

fn event(cursor: &mut Cursor) -> Result<EventText, Error> {
    cursor.expect_word("event")?;
    let name = cursor.required_word("the event's name")?;
    if matches!(name.value.as_str(), "return" | "kept" | "while") {
        return Err(cursor.error_since(name.span.start, format!("`{}` cannot name an event", name.value)));
    }
    let transitions = if cursor.eat(":") { cursor.list(transition)? } else { Vec::new() };
    let mut triggers = Vec::new();
    cursor.block(|cursor| trigger(cursor).map(|trigger| triggers.push(trigger)))?;
    Ok(EventText { name, transitions, triggers })
}

fn transition(cursor: &mut Cursor) -> Result<(String, String), Error> {
    let from = cursor.required_word("a state")?;
    cursor.expect("->").map_err(|error| error.with_help("a transition is written `closed -> open`"))?;
    let to = cursor.required_word("a state")?;
    if matches!(to.value.as_str(), "any" | "new") {
        return Err(cursor.error_since(to.span.start, format!("`{}` can only stand before the arrow", to.value)));
    }
    Ok((from.value, to.value))
}

fn trigger(cursor: &mut Cursor) -> Result<Trigger, Error> {
    let (start, mut ahead) = (cursor.position(), *cursor);
    let word = ahead.word();
    if let Some(&(_, implicit)) = IMPLICIT.iter().find(|(name, _)| *name == word && !ahead.sees("(")) {
        *cursor = ahead;
        return Ok(Trigger::Implicit(implicit));
    }
    let is_of_result = word == "v" && ahead.eat("=");
    if is_of_result {
        *cursor = ahead;
    }
    let functions = cursor.list(Cursor::function)?;
    cursor.expect("(")?;
    let names = if cursor.sees(")") { Vec::new() } else { cursor.list(parameter)? };
    cursor.expect(")")?;
    let object = match (names.iter().position(|name| *name == "v"), is_of_result) {
        (Some(index), false) => EventObject::Argument(index as u32),
        (None, true) => EventObject::Result,
        (None, false) if names.is_empty() => EventObject::Thread,
        _ => {
            let error = cursor.error_since(start, "this call must name one object");
            return Err(error.with_help("write `v` where the object stands, as in `v = f(_)` or `f(_, v)`"));
        }
    };
    let mut clause = |word| match cursor.eat_word(word) {
        true => condition(cursor, Scope::Model(&names)),
        false => Ok(Condition::True),
    };
    Ok(Trigger::Call(CallTrigger { functions, object, when: clause("when")?, expects: clause("expects")? }))
}

fn parameter<'a>(cursor: &mut Cursor<'a>) -> Result<&'a str, Error> {
    let name = cursor.identifier();
    if name.is_empty() { Err(cursor.expected("a parameter's name")) } else { Ok(name) }
}

/// Whether `(NAME:` follows, with which no value-flow property begins.
pub(super) fn sees_breach(cursor: &Cursor) -> bool {
    let mut ahead = *cursor;
    ahead.eat("(") && !ahead.word().is_empty() && ahead.sees(":") && !ahead.sees("::")
}

pub(super) fn breach(cursor: &mut Cursor) -> Result<BreachText, Error> {
    let with_shape = |error: Error| error.with_help("a breach is `(PROTOCOL: EVENTS while STATES)`");
    let words = |cursor: &mut Cursor, what| cursor.list(|cursor| cursor.required_word(what)).map_err(with_shape);
    cursor.expect("(")?;
    let protocol = cursor.required_word("a protocol")?;
    cursor.expect(":")?;
    let events = words(cursor, "an event")?;
    cursor.expect_word("while").map_err(with_shape)?;
    let states = words(cursor, "a state")?;
    let unless = if cursor.eat_word("unless") { words(cursor, "an event or `kept`")? } else { Vec::new() };
    cursor.expect(")").map_err(with_shape)?;
    Ok(BreachText { protocol, events, states, unless })
}
