//! Steps that the judge does not need, but without which the reader cannot tell why it goes wrong.

use super::route::Route;
use super::timeline::{Note, Timeline};
use crate::draft::SourceKind;
use crate::outcome::StepKind;
use crate::render::names::Name;
use crate::render::site::Site;
use catapult_ir::{InstId, Op, Operand};

/// The step, if any, that explains what becomes of `value` between its source and the defect.
pub fn step<'a>(
    route: Route<'a, '_>,
    timeline: &Timeline<'a>,
    kind: Option<SourceKind>,
    value: &Name,
) -> Option<Note<'a>> {
    let source = timeline.notes.iter().find(|note| note.kind == StepKind::Source);
    let end = timeline.notes.last()?;
    match (kind, source) {
        (Some(SourceKind::Local), Some(source)) => escape(route, source, end),
        (Some(SourceKind::Uninit | SourceKind::Constant(_)), Some(source)) => output_left_alone(route, source, end),
        (Some(SourceKind::Constant(0)), None) => null_after_failure(timeline, value),
        (None, None) => stale_copy(route, timeline, value),
        _ => None,
    }
}

/// `options->data = &info;`, where nothing takes the local's address out again.
fn escape<'a>(route: Route<'a, '_>, source: &Note<'a>, end: &Note<'a>) -> Option<Note<'a>> {
    let [local] = source.sites[..] else { return None };
    let address = Operand::Inst(InstId(local.index));
    let is_own = |site: Site, root: Operand| matches!(site.definition(root).map(Site::op), Some(Op::Local { .. }));
    let stores_it = |&(_, site): &(u32, Site)| {
        matches!(*site.op(), Op::Store { address: to, value, .. }
            if site.roots(value) == [address] && !site.roots(to).into_iter().any(|root| is_own(site, root)))
    };
    let (position, store) = route.between(Some(source), end).into_iter().rfind(stores_it)?;
    Some(Note::new(position, &[store], StepKind::Event, format!("its address is stored in '{}'", store.text()?)))
}

/// `parse(text, &error)`, where the caller counts on `parse` to set `error`.
fn output_left_alone<'a>(route: Route<'a, '_>, source: &Note<'a>, end: &Note<'a>) -> Option<Note<'a>> {
    let [made] = source.sites[..] else { return None };
    let variable = match *made.op() {
        Op::Local { bytes: ..=8 } => Operand::Inst(InstId(made.index)),
        Op::Store { address, .. } if matches!(made.definition(address)?.op(), Op::Local { bytes: ..=8 }) => address,
        _ => return None,
    };
    let is_given_it =
        |(_, site): &(u32, Site)| site.call().is_some_and(|call| call.args.iter().any(|arg| arg.value == variable));
    let (position, call) = route.between(Some(source), end).into_iter().rfind(is_given_it)?;
    let message = format!("{} does not set '{}' on this path", call.callee_name()?, made.text()?);
    Some(Note::new(position, &[call], StepKind::Return, message))
}

/// `reserve(&text, 1); text.data[0] = 0;`, where no one statement makes the null.
fn null_after_failure<'a>(timeline: &Timeline<'a>, value: &Name) -> Option<Note<'a>> {
    let failure = timeline.notes.iter().rfind(|note| note.kind == StepKind::Event && note.sites.len() > 1)?;
    let message = format!("{value} is null after {} returns", failure.sites[0].callee_name()?);
    Some(Note::new(failure.position, &failure.sites[..1], StepKind::Return, message))
}

/// The first statement of `slot = &stack->items[0]; grow(stack); *slot = 1;`.
fn stale_copy<'a>(route: Route<'a, '_>, timeline: &Timeline<'a>, value: &Name) -> Option<Note<'a>> {
    let event = timeline.notes.iter().rfind(|note| note.kind == StepKind::Event)?;
    let is_named_there = event.sites.len() == 1 && event.message.contains(&value.to_string());
    let sets_it = |(_, site): &(u32, Site)| {
        matches!(site.op(), Op::Assign { .. } | Op::Store { .. })
            && site.text().is_some()
            && site.text() == value.text()
    };
    let (position, site) = route.between(None, event).into_iter().rfind(sets_it)?;
    let is_param = matches!(*site.op(), Op::Assign { value: param @ Operand::Param(_), .. } | Op::Store { value: param @ Operand::Param(_), .. }
        if site.name(param).as_ref() == Some(value));
    (!is_named_there && !is_param && site.inst().loc.line != 0)
        .then(|| Note::new(position, &[site], StepKind::Source, format!("{value} gets its value here")))
}
