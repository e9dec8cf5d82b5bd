//! Where a value comes from, and why no more is known of it.

use super::traced::Traced;
use super::{Note, callee};
use catapult_graph::{Provenance, TraceStep, flag, leaves};
use catapult_ir::Op;
use catapult_solver::Term;
use std::sync::Arc;

/// Through how many callees a value is followed back.
const DEEPEST_CALLEE: u32 = 12;

/// Whether a variable stands for something that the analysis never saw, or forgot.
pub fn is_unknown(traced: &Traced, variable: Term) -> bool {
    let provenance = traced.graph.values.provenance(variable);
    matches!(provenance, Some(Provenance::Hidden | Provenance::External | Provenance::Outcome))
}

/// The way back to where an unknown value was made.
pub fn of_unknown(traced: &Traced, variable: Term, depth: u32) -> Vec<Note> {
    if let Some((site, told)) = traced.graph.imported_from(variable) {
        let inst = traced.graph.sites[site].inst;
        let call = traced.note(inst, format!("it comes from {}", callee::name(traced.site(inst))));
        let inner = enter(traced, site, depth).map(|callee| in_callee(&callee, told, depth + 1));
        return [vec![call], inner.unwrap_or_default()].concat();
    }
    let Some(step) = traced.maker(variable) else { return Vec::new() };
    let site = traced.site(step.inst);
    let is_result = step.result.is_some_and(|result| traced.carries(result, variable));
    let is_summarized = traced.graph.sites.iter().any(|call| call.inst == step.inst);
    let text = match *site.op() {
        Op::Call(_) if is_summarized => {
            format!("{} reads it from memory that unseen code or a loop may have changed", callee::name(site))
        }
        Op::Call(_) if callee::has_model(site) => format!("the model of {} says no more of it", callee::name(site)),
        Op::Call(_) => callee::why_unseen(traced.run, site),
        Op::Load { address, .. } => {
            let what = site.text().map_or("it".into(), |text| format!("'{text}'"));
            let text = format!("{what} is read from memory whose contents are not known at this point");
            let writer = traced.value(address, step).and_then(|address| last_writer(traced, address, step));
            return writer.into_iter().chain([traced.note(step.inst, text)]).collect();
        }
        _ if is_result => "it is worked out here in a way that is not followed".into(),
        _ => "limit: a loop changes it, and the loop's later rounds are not followed".into(),
    };
    vec![traced.note(step.inst, text)]
}

/// The graph behind the summary that a site has used, unless that was made for this caller alone.
pub fn enter<'r>(traced: &Traced<'r>, site: usize, depth: u32) -> Option<Traced<'r>> {
    let site = &traced.graph.sites[site];
    let summary = traced.run.summaries.summary(site.callee).filter(|_| depth < DEEPEST_CALLEE)?;
    let is_users = traced.graph.context.is_users(site.callee);
    (is_users && Arc::ptr_eq(&summary, &traced.callees[site.handle as usize])).then_some(())?;
    Traced::new(traced.run, site.callee)
}

fn in_callee(callee: &Traced, told: Term, depth: u32) -> Vec<Note> {
    let (graph, place) = (&callee.graph, callee.run.place_of(callee.graph.function));
    let own = graph.exported_as(told);
    if let Some(variable) = own.filter(|&own| is_unknown(callee, own)) {
        return of_unknown(callee, variable, depth);
    }
    let text = format!("limit: the summary of '{}' has no room for this value, and calls it unknown", place.function);
    let parts = own.map(|own| leaves(&graph.values.terms, own)).unwrap_or_default();
    let is_resource = |&&part: &&Term| graph.values.is_resource(part);
    let lost = parts.iter().find(is_resource).and_then(|&resource| graph.values.trail(resource).first());
    let lost = lost.map(|frame| callee.note(frame.inst, "so callers do not learn that it may be this allocation"));
    [Note { place, text }].into_iter().chain(lost).collect()
}

/// The latest call before `read` that was given the address of the same object.
pub fn last_writer(traced: &Traced, address: Term, read: TraceStep) -> Option<Note> {
    let objects = leaves(&traced.graph.values.terms, address);
    let before = traced.trace.steps.iter().rev().filter(|step| step.moment < read.moment);
    before.filter(|step| !traced.graph.exclude_each_other(step.guard, read.guard)).find_map(|&step| {
        let site = traced.site(step.inst);
        let mut arguments = site.call()?.args.iter().filter_map(|argument| traced.value(argument.value, step));
        arguments.any(|value| objects.iter().any(|&object| traced.carries(value, object))).then_some(())?;
        let name = callee::name(site);
        let text = match traced.graph.sites.iter().position(|call| call.inst == step.inst) {
            Some(call) if !traced.graph.has_unknown_writes(call) => return None,
            Some(_) => format!("limit: {name} is taken to set it, since its summary says only that it may write there"),
            None if callee::has_model(site) => format!("{name} is taken to set it, as its model says"),
            None => {
                format!("a call that gets its address is taken to set it: {}", callee::why_unseen(traced.run, site))
            }
        };
        Some(traced.note(step.inst, text))
    })
}

/// Why an allocation is taken never to fail. `None` if it can.
pub fn of_infallible(traced: &Traced, resource: Term, depth: u32) -> Option<Vec<Note>> {
    let values = &traced.graph.values;
    (values.terms.flags(resource) & (flag::POINTER | flag::RESOURCE) == flag::POINTER).then_some(())?;
    let inst = values.trail(resource).first()?.inst;
    let name = callee::name(traced.site(inst));
    let Some((site, told)) = traced.graph.imported_from(resource) else {
        return Some(vec![traced.note(inst, format!("{name} never fails, as its model or its attributes say"))]);
    };
    let mut notes = vec![traced.note(inst, format!("it comes from {name}"))];
    let Some(callee) = enter(traced, site, depth) else { return Some(notes) };
    let Some(own) = callee.graph.exported_as(told) else { return Some(notes) };
    notes.extend(of_infallible(&callee, own, depth + 1).unwrap_or_else(|| {
        let text = match callee.graph.is_failure_fatal(own) {
            true => "the program ends if this allocation fails".into(),
            false => format!("limit: the summary of {name} has no room for what follows if this allocation fails"),
        };
        Vec::from_iter(callee.graph.values.trail(own).first().map(|frame| callee.note(frame.inst, text)))
    }));
    Some(notes)
}
