//! Steps that the judge does not need, but without which the reader cannot tell why it goes wrong.

use super::route::Route;
use super::statuses;
use super::timeline::{Note, Timeline};
use crate::draft::SourceKind;
use crate::outcome::StepKind;
use crate::render::names::Name;
use crate::render::site::Site;
use catapult_ir::{BlockId, Op, Operand};

/// The steps, if any, that explain what becomes of `value` between its source and the defect.
pub fn steps<'a>(
    route: Route<'a, '_>,
    timeline: &Timeline<'a>,
    kind: Option<SourceKind>,
    value: &Name,
) -> Vec<Note<'a>> {
    let source = timeline.notes.iter().find(|note| note.kind == StepKind::Source);
    let Some(end) = timeline.notes.last() else { return Vec::new() };
    let step = match (kind, source) {
        (Some(SourceKind::Local), Some(source)) => escape(route, source, end),
        (Some(SourceKind::Uninit | SourceKind::Constant(_)), Some(source)) => {
            return output_left_alone(route, timeline, source).unwrap_or_default();
        }
        (Some(SourceKind::Constant(0)), None) => null_after_failure(timeline, value),
        (None, None) => stale_copy(route, timeline, value),
        _ => None,
    };
    step.into_iter().collect()
}

/// `options->data = &info;`, where nothing takes the local's address out again.
fn escape<'a>(route: Route<'a, '_>, source: &Note<'a>, end: &Note<'a>) -> Option<Note<'a>> {
    let [local] = source.sites[..] else { return None };
    let address = local.result();
    let stores_it = |&(_, site): &(u32, Site)| {
        matches!(*site.op(), Op::Store { address: to, value, .. }
            if site.roots(value) == [address] && !site.roots(to).into_iter().any(|root| site.is_local(root)))
    };
    let (position, store) = route.between(Some(source), end).into_iter().rfind(stores_it)?;
    Some(Note::new(position, &[store], StepKind::Event, format!("its address is stored in '{}'", store.text()?)))
}

/// `parse(text, &error)`, where the caller counts on `parse` to set `error`.
fn output_left_alone<'a>(route: Route<'a, '_>, timeline: &Timeline<'a>, source: &Note<'a>) -> Option<Vec<Note<'a>>> {
    let [made] = source.sites[..] else { return None };
    let variable = match *made.op() {
        Op::Local { bytes: ..=8 } => made.result(),
        Op::Store { address, .. } if matches!(made.definition(address)?.op(), Op::Local { bytes: ..=8 }) => address,
        _ => return None,
    };
    let is_given_it =
        |(_, site): &(u32, Site)| site.call().is_some_and(|call| call.args.iter().any(|arg| arg.value == variable));
    let (position, call) = route.between(Some(source), timeline.notes.last()?).into_iter().rfind(is_given_it)?;
    let (callee, name) = (call.callee_name()?, made.text()?);
    let ignored = if statuses::is_ignored(call) { ", and its status is ignored" } else { "" };
    let mut notes = vec![Note::new(
        position,
        &[call],
        StepKind::Return,
        format!("{callee} does not set '{name}' on this path{ignored}"),
    )];
    let is_told = timeline.notes.iter().any(|note| note.sites.len() > 1 && note.shared(&notes[0]) > 0);
    let param = call.call()?.args.iter().position(|arg| arg.value == variable)? as u32;
    if !is_told && let Some(exit) = return_without_store(call, param) {
        let message = format!("for example, {callee} can return here without setting it");
        notes.push(Note::new(position, &[call, exit], StepKind::Event, message));
    }
    Some(notes)
}

/// A `return` of the callee that it can reach without having touched what this parameter points to. One that gives the
/// same number as another, which comes after a store, is likeliest to be the lapse.
fn return_without_store(call: Site, param: u32) -> Option<Site> {
    let callee = Site::entry(call.context, call.callee()?).filter(|callee| callee.is_users())?;
    let is_output = |operand| callee.roots(operand).contains(&Operand::Param(param));
    let sets_it = |site: &Site| match site.op() {
        Op::Store { address, .. } => is_output(*address),
        Op::Call(inner) => inner.args.iter().any(|arg| is_output(arg.value)),
        _ => false,
    };
    let setting: Vec<BlockId> = callee.all().filter(sets_it).map(Site::block).collect();
    let (mut pending, mut unset) = (vec![BlockId(0)], Vec::new());
    while let Some(block) = pending.pop() {
        if !setting.contains(&block) && !unset.contains(&block) {
            unset.push(block);
            pending.extend(callee.terminator(block).successors());
        }
    }
    let status = |site: &Site| if let Op::ReturnStatement { value } = *site.op() { Some(value) } else { None };
    let (without, with): (Vec<Site>, Vec<Site>) =
        callee.all().filter(|site| status(site).is_some()).partition(|site| unset.contains(&site.block()));
    let is_unusual = |exit: &&Site| with.iter().any(|other| status(other) == status(exit));
    without.iter().find(is_unusual).or(without.first()).copied()
}

/// `reserve(&text, 1); text.data[0] = 0;`, where no one statement makes the null.
fn null_after_failure<'a>(timeline: &Timeline<'a>, value: &Name) -> Option<Note<'a>> {
    let failure = timeline.notes.iter().rfind(|note| note.kind == StepKind::Event && note.sites.len() > 1)?;
    let callee = failure.sites[0].callee_name()?;
    // The caller has no name for a pointer that only the function at the end of the path reads.
    let message = match value.text() {
        Some(_) => format!("{value} is null after {callee} returns"),
        None => format!("because of that failure, {callee} leaves a pointer null that it otherwise sets"),
    };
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
