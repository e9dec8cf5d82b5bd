//! `container` declarations.

use super::cursor::Cursor;
use crate::{Container, ContainerKind, Error, Verb};

const KINDS: &[(&str, ContainerKind)] = &[
    ("array", ContainerKind::Array),
    ("string", ContainerKind::String),
    ("list", ContainerKind::List),
    ("map", ContainerKind::Map),
    ("optional", ContainerKind::Optional),
    ("atomic", ContainerKind::Atomic),
    ("pointer", ContainerKind::Pointer),
];

const VERBS: &[(&str, Verb)] = &[
    ("lends", Verb::Lends),
    ("lends-at", Verb::LendsAt),
    ("lends-first", Verb::LendsFirst),
    ("lends-last", Verb::LendsLast),
    ("lends-end", Verb::LendsEnd),
    ("views", Verb::Views),
    ("counts", Verb::Counts),
    ("is-empty", Verb::IsEmpty),
    ("appends", Verb::Appends),
    ("prepends", Verb::Prepends),
    ("inserts", Verb::Inserts),
    ("removes-first", Verb::RemovesFirst),
    ("removes-last", Verb::RemovesLast),
    ("erases", Verb::Erases),
    ("clears", Verb::Clears),
    ("assigns", Verb::Assigns),
    ("resizes", Verb::Resizes),
    ("reserves", Verb::Reserves),
    ("swaps", Verb::Swaps),
    ("invalidates", Verb::Invalidates),
    ("inspects", Verb::Inspects),
    ("needs-value", Verb::NeedsValue),
    ("checks-value", Verb::ChecksValue),
    ("gives-value-or", Verb::GivesValueOr),
    ("tests-value", Verb::TestsValue),
    ("loads", Verb::Loads),
    ("may-be-empty", Verb::MayBeEmpty),
];

/// `container Ring as array { lends front, at; invalidates push }`.
pub(super) fn container(cursor: &mut Cursor) -> Result<Container, Error> {
    let classes = cursor.list(Cursor::function)?;
    cursor.expect_word("as").map_err(|error| error.with_help("give its kind, as in `as array` or `as map`"))?;
    let kind = cursor.choice("a kind of container", KINDS)?;
    let mut members = Vec::new();
    cursor.block(|cursor| {
        let start = cursor.position();
        let verb = cursor.choice("a verb", VERBS)?;
        if !verb.suits(kind) {
            return Err(cursor.error_since(start, "this verb is for another kind of container"));
        }
        members.extend(cursor.list(member)?.into_iter().map(|member| (member, verb)));
        Ok(())
    })?;
    Ok(Container { classes, kind, members })
}

fn member(cursor: &mut Cursor) -> Result<String, Error> {
    let start = cursor.position();
    let name = cursor.function()?;
    if name.contains("::") && !name.starts_with("operator ") {
        return Err(cursor.error_since(start, "a member is named without its class"));
    }
    Ok(name)
}
