//! The sentence of each kind of step.

use crate::draft::SourceKind;
use crate::render::condition;
use crate::render::names::Name;
use crate::render::site::Site;
use crate::sink::Sink;
use catapult_graph::{Evidence, Note, Role};
use catapult_ir::{Function, InstId, Op, Operand, StoreKind, Type};
use catapult_spec::{Contents, Effect, family};

/// `next` is where the path goes on, if that is known.
pub fn call(site: Site, next: Option<Site>) -> String {
    let (written, entered) = (site.callee_name(), next.map(Site::function_name));
    let Some(entered) = entered else {
        return written.map_or("this call is made".into(), |name| format!("calling {name}"));
    };
    let method = site.call().and_then(|call| call.method.as_ref());
    match (written, method.map_or(0, |method| site.context.overrides(method).len())) {
        (_, count @ 2..) => format!("calling {entered}, one of the {count} targets of this virtual call"),
        (Some(written @ Name::Written(_)), 0) if !written.may_spell(&entered) => {
            format!("calling {entered} through {written}")
        }
        _ => format!("calling {entered}"),
    }
}

/// What a modelled call acquires, as in "the memory".
pub fn resource(site: Site) -> Option<&'static str> {
    site.model()?.statements.iter().find_map(|statement| match &statement.effect {
        Effect::Acquires { contents: Contents::Number, .. } => Some("descriptor"),
        Effect::Acquires { family, .. } if family.ends_with("stream") => Some("stream"),
        Effect::Acquires { family, .. } if family == "malloc" || family.starts_with("new") => Some("memory"),
        Effect::Acquires { .. } => Some("object"),
        _ => None,
    })
}

pub fn source(kind: SourceKind, site: Site, is_pointer: bool) -> String {
    let variable = site.text().filter(|_| site.call().is_none()).map(Name::written);
    let spelled = |number: i64| if number == 0 && is_pointer { "null".into() } else { number.to_string() };
    match (kind, site.callee_name(), resource(site)) {
        (SourceKind::Constant(number), ..) => constant(site, variable, &spelled(number)),
        (SourceKind::Tested, ..) => {
            let tested = tested_value(site).map_or("it".into(), |name| name.to_string());
            format!("the code tests {tested} for {0}, so it can be {0}", spelled(0))
        }
        (SourceKind::TestedElsewhere, Some(callee), _) => {
            format!("{callee} can return null, and its other callers test for that")
        }
        (SourceKind::TestedElsewhere, None, _) => null_field(site, variable),
        (SourceKind::Uninit, Some(callee), _) => format!("{callee} returns uninitialized memory"),
        (SourceKind::Uninit, None, _) => match variable {
            Some(variable) => format!("{variable} is declared without a value"),
            None => "this object is made without a value".into(),
        },
        (SourceKind::Local, ..) => match variable {
            Some(variable) => format!("{variable} lives on the stack"),
            None => "this temporary lives on the stack".into(),
        },
        (SourceKind::Call(_), ..) if matches!(site.op(), Op::Local { .. }) => match variable {
            Some(variable) => format!("{variable} lives only to the end of its block"),
            None => "a temporary is made, which lives only to the end of its full expression".into(),
        },
        (SourceKind::Call(_), Some(callee), _) if site.context.calls_container(site.frame()) => {
            format!("{callee} moves the contents away")
        }
        (SourceKind::Call(Some(0)), Some(callee), Some(_)) if is_pointer => format!("{callee} fails and returns null"),
        (SourceKind::Call(Some(0)), Some(callee), _) => format!("{callee} returns {}", spelled(0)),
        (SourceKind::Call(Some(number @ -4096..4096)), Some(callee), _) if !is_pointer => {
            format!("{callee} returns {number}")
        }
        (_, Some(callee), Some("memory")) => format!("{callee} allocates the memory"),
        (_, Some(callee), Some("object")) => format!("{callee} makes the object"),
        (_, Some(callee), Some(noun)) => format!("{callee} opens the {noun}"),
        (_, Some(callee), None) => format!("the value comes from {callee}"),
        (_, None, _) => match variable {
            Some(variable) => format!("the value comes from {variable}"),
            None => "the value is made here".into(),
        },
    }
}

/// Why the field that this instruction reads is thought to be null at times.
fn null_field(site: Site, field: Option<Name>) -> String {
    let (field, load) = (field.map_or("the member".into(), |name| name.to_string()), InstId(site.index));
    let clearer = site.context.clearer(site.function, load).and_then(|id| Site::entry(site.context, id));
    let is_usually_tested = !matches!(
        site.context.note(site.function, load),
        Some(Note::MayBeNull(Evidence::ClearedByCallee | Evidence::ClearedCallback))
    );
    match (clearer.map(Site::function_name), is_usually_tested) {
        (Some(clearer), true) => format!("{field} can be null: {clearer} clears it, and most other users test it"),
        (Some(clearer), false) => format!("{field} can be null: {clearer} clears it"),
        (None, _) => format!("{field} can be null: most other users test it"),
    }
}

fn constant(site: Site, variable: Option<Name>, value: &str) -> String {
    let is_constant = |operand: Operand| matches!(operand, Operand::Constant { value: 0, ty } if (ty == Type::Pointer) == (value == "null"));
    match (site.op(), variable, site.callee_name()) {
        (Op::Assign { .. } | Op::Store { .. }, Some(variable), _) => format!("{variable} is set to {value}"),
        (Op::Call(_), _, Some(callee)) if site.model().is_some() && resource(site).is_some() => {
            format!("{callee} returns memory that is all zeros")
        }
        (Op::Call(_), _, Some(callee)) if site.context.locks_weak_pointer(site.frame()) => {
            format!("{callee} gives null, since the object has gone")
        }
        (Op::Call(_), _, Some(callee)) if fills(site) => format!("{callee} fills the memory with zeros"),
        (Op::Call(_), _, Some(callee)) if may_fail(site) => format!("{callee} fails and returns {value}"),
        (Op::Call(call), _, Some(callee)) if value != "null" || call.args.iter().any(|arg| is_constant(arg.value)) => {
            format!("{value} is passed to {callee}")
        }
        (Op::Call(_), _, Some(callee)) if site.inst().ty == Type::Void => format!("{callee} sets it to {value}"),
        (Op::Call(_), _, Some(callee)) => format!("{callee} returns {value}"),
        (Op::Fill { to, .. } | Op::Copy { to, .. }, ..) => match site.name(*to) {
            Some(name) => format!("{name} is initialized here, and the member is {value}"),
            None => format!("the member is initialized to {value} here"),
        },
        (Op::Store { .. }, ..) => format!("{value} is stored here"),
        _ if is_return(site) => format!("{} returns {value}", site.function_name()),
        _ => match site.all().filter(|other| other.inst().loc == site.inst().loc).find_map(Site::written) {
            Some(name) => format!("'{name}' gives {value}"),
            None => format!("this expression gives {value}"),
        },
    }
}

/// Whether the instruction gives its function's result.
pub fn is_return(site: Site) -> bool {
    let is_result_slot = matches!(site.op(), Op::Assign { kind: StoreKind::Transport, .. }) && site.text().is_none();
    is_result_slot || matches!(site.op(), Op::Return(_))
}

/// Whether this is a call to a library function that gives null or another value for failure.
pub fn may_fail(site: Site) -> bool {
    let mut statements = site.model().into_iter().flat_map(|model| &model.statements);
    statements.any(|statement| matches!(statement.effect, Effect::MayReturn { .. }))
}

fn fills(site: Site) -> bool {
    let mut statements = site.model().into_iter().flat_map(|model| &model.statements);
    statements.any(|statement| matches!(statement.effect, Effect::Fills { .. }))
}

fn tested_value(site: Site) -> Option<Name> {
    match *site.op() {
        Op::Compare { left: Operand::Constant { .. }, right: value, .. }
        | Op::Compare { left: value, .. }
        | Op::Switch { value, .. } => site.name(value),
        _ => None,
    }
}

/// For an instruction that several tests lead to, as the `return` at a label for errors: one of them.
pub fn one_way(site: Site) -> Option<String> {
    let ways = site.ways_here();
    let &[(test, outcome), _, ..] = &ways[..] else { return None };
    let line = test.inst().loc.line;
    Some(format!("; {} tests lead here, as when {} on line {line}", ways.len(), condition::words(test, outcome)?))
}

/// The first of two sinks that must not both happen.
pub fn event(sink: &Sink, site: Site) -> String {
    let value = site.operand(sink.subject).and_then(|value| site.name(value));
    let owner = site.receiver().and_then(|object| site.name(object));
    if let (Role::Released(_), Some(callee), Some(owner)) = (sink.role, site.callee_name(), owner) {
        return format!("{callee} releases memory that {owner} owns");
    }
    let value = value.map_or("it".into(), |name| name.to_string());
    match (sink.role, site.callee_name()) {
        (Role::Released(name), Some(callee)) if site.context.spelling(name) == family::STORAGE => {
            format!("{callee} invalidates the pointers, references and iterators to what it removes or moves")
        }
        (Role::Released(_), Some(callee)) if resource(site).is_some() => {
            format!("{callee} moves {value} to a new block, and releases the old one")
        }
        (Role::Released(_), Some(callee)) => format!("{value} is released by {callee}"),
        (Role::Released(_), None) => format!("{value} is released here"),
        (_, Some(callee)) => format!("{value} is passed to {callee}"),
        (_, None) => format!("{value} is used here first"),
    }
}

/// Values of the parameters that bring the defect about.
pub fn inputs(function: &Function, values: &[(u32, i64)]) -> Option<String> {
    let texts = &function.body.as_ref()?.texts;
    let describe = |&(index, number): &(u32, i64)| {
        let param = function.params.get(index as usize)?;
        // A small struct is passed as one number, which would mean nothing to the reader.
        let member = format!("{}.", param.name);
        if param.name.is_empty() || param.name.contains('.') || texts.iter().any(|text| text.starts_with(&member)) {
            return None;
        }
        match param.ty {
            Type::Int { bits: bits @ 1..=64 } if param.is_unsigned => {
                Some(format!("'{}' is {}", param.name, number as u64 & u64::MAX >> (64 - bits)))
            }
            Type::Int { .. } => Some(format!("'{}' is {number}", param.name)),
            _ => None,
        }
    };
    let words: Vec<String> = values.iter().filter_map(describe).collect();
    (!words.is_empty()).then(|| format!("for example, when {}", words.join(" and ")))
}
