//! Words for the breaches of protocols.

use super::names::{Name, passed_on};
use super::site::{Site, user_sites};
use crate::draft::{DraftStep, Story};
use crate::sink::Sink;
use catapult_graph::{Context, Role};
use catapult_ir::{FieldKind, Home, Op, Operand, ParamRole, SymbolKind};

/// How many members deep an object is named.
const DEEPEST_MEMBER: usize = 4;

/// The event that has put the object in its state, if the defect is the breach of a protocol.
pub fn origin(story: &Story) -> Option<&Sink> {
    story.all_steps().find_map(|step| match step {
        DraftStep::Event(sink) if matches!(sink.role, Role::State { .. }) => Some(sink),
        _ => None,
    })
}

/// The object of an event, as the function that has the event spells it.
pub fn object_name(context: &Context, sink: &Sink) -> Name {
    let mut sites = user_sites(context, &sink.trail);
    let mut last = sites.pop().map(|site| (site, site.operand(sink.subject)));
    // A wrapper's name for the lock that it is given says less than its caller's.
    while let Some((site, Some(operand))) = last
        && let (Some(index), Some(caller)) = (whole_parameter(site, operand), sites.pop())
        && let Some(argument) = caller.call().filter(|_| caller.calls(site)).and_then(|call| call.args.get(index))
    {
        last = Some((caller, Some(argument.value)));
    }
    let named = last.and_then(|(site, operand)| match operand {
        // A count is named by its owner.
        Some(operand) if site.call().is_none() => site.name(operand),
        Some(operand) => member_name(site, operand, DEEPEST_MEMBER).map(|(name, _)| name),
        None => Some(Name::Described(format!("the object of {}", site.callee_name()?))),
    });
    named.unwrap_or_else(|| Name::Described("the object".into()))
}

/// The parameter that a call's operand is, or is an unnamed part of.
fn whole_parameter(site: Site, mut operand: Operand) -> Option<usize> {
    let unit = site.call().map(|_| site.context.program.unit_of(site.function))?;
    for _ in 0..2 * DEEPEST_MEMBER {
        if let Operand::Param(index) = operand {
            return Some(index as usize);
        }
        let defined = site.definition(operand)?;
        defined.inst().field().is_none_or(|field| unit.field(field).name.is_empty()).then_some(())?;
        operand = passed_on(defined.op())?;
    }
    None
}

/// `pump->mutex` for `&pump->mutex`, and whether that names the object itself and not a pointer to it.
fn member_name(site: Site, operand: Operand, depth: usize) -> Option<(Name, bool)> {
    if let Some(member) = global_member(site, operand) {
        return Some((member, true));
    }
    let defined = site.definition(operand);
    // A macro may pass its argument through a function that checks the type.
    if let Some(call) =
        defined.filter(|defined| defined.inst().loc == site.inst().loc && depth > 0).and_then(Site::call)
        && let [only] = &call.args[..]
    {
        return member_name(site, only.value, depth - 1);
    }
    let inner = defined.filter(|defined| matches!(defined.op(), Op::Offset { .. }) && depth > 0);
    let Some((inner, field)) = inner.and_then(|inner| Some((passed_on(inner.op())?, inner.inst().field()?))) else {
        let is_object =
            matches!(operand, Operand::Address { .. }) || matches!(defined.map(Site::op), Some(Op::Local { .. }));
        return Some((site.name(operand)?, is_object));
    };
    let field = &site.context.program.unit_of(site.function).field(field).name;
    let is_this = matches!(inner, Operand::Param(index) if site.params()[index as usize].role == ParamRole::This);
    Some(match member_name(site, inner, depth - 1) {
        owner if field.is_empty() => owner?,
        Some((Name::Written(owner), is_object)) if !is_this && owner != "this" => {
            (Name::Written(format!("{owner}{}{field}", if is_object { "." } else { "->" })), true)
        }
        _ => (Name::written(field), true),
    })
}

/// `registry.lock` for the constant address of that member.
fn global_member(site: Site, operand: Operand) -> Option<Name> {
    let Operand::Address { symbol, offset } = operand else { return None };
    let unit = site.context.program.unit_of(site.function);
    let SymbolKind::Variable(variable) = &unit.symbols[symbol.0 as usize].kind else { return None };
    let record = variable.record.filter(|&record| unit.record(record).home != Home::SystemHeader)?;
    let field = unit.fields.iter().find(|field| field.record == record && field.offset as i64 == offset)?;
    // At offset 0 the whole variable may be meant, if it is a lock of the program's own.
    let is_member = offset > 0 || matches!(field.kind, FieldKind::Record(_) | FieldKind::Other);
    (is_member && !field.name.is_empty()).then_some(Name::Written(format!(
        "{}.{}",
        site.name(operand)?.text()?,
        field.name
    )))
}

fn state_name<'a>(context: &Context<'a>, sink: &Sink) -> &'a str {
    match sink.role {
        Role::State { protocol, state } => &context.protocols.all[protocol as usize].states[usize::from(state.0)],
        _ => "as it is",
    }
}

pub fn event(sink: &Sink, site: Site) -> String {
    let (object, state) = (object_name(site.context, sink), state_name(site.context, sink));
    match site.callee_name() {
        Some(callee) => format!("after this call to {callee}, {object} is {state}"),
        None => format!("after this, {object} is {state}"),
    }
}

pub fn exit(origin: &Sink, site: Site, is_exception: bool) -> String {
    let (leaves, state) = (site.leaving(is_exception), state_name(site.context, origin));
    format!("{leaves} while {} is {state}", object_name(site.context, origin))
}
