//! Choosing what is worth telling of one line: the values that it makes, those that it uses, and those that it loses.

use super::calls::{of_call, of_outputs};
use super::conflict::{Need, conflict, needed_way};
use super::operands::{of_callers_resource, of_contents, of_release, of_use};
use super::traced::{Traced, Tracked};
use super::{Line, MOST_VALUES, Note, Remark, fate, origin, uses};
use crate::draft::{Outcome, SourceKind};
use crate::render::site::Site;
use catapult_graph::{TraceStep, leaves};
use catapult_ir::Op;

/// How many tests back the reason for dead code is looked for.
const FARTHEST_TEST: usize = 16;

pub fn explain(traced: &mut Traced, line: &Line, insts: &[u32]) -> Vec<Remark> {
    let steps: Vec<TraceStep> = insts.iter().filter_map(|&inst| traced.steps_of(inst).next()).collect();
    if steps.is_empty() {
        return vec![unreached(traced, insts[0])];
    }
    let is_here = |event: &u32| insts.contains(&traced.graph.events[*event as usize].inst);
    let events: Vec<u32> = (0..traced.graph.events.len() as u32).filter(is_here).collect();
    let mut remarks = Vec::new();
    let made = made_here(traced, insts, &steps, &events);
    for tracked in made.iter().take(2 * MOST_VALUES) {
        remarks.extend(fate::explain(traced, tracked, None));
        remarks.extend(onward(traced, tracked));
    }
    let makes_resource = made.iter().any(|tracked| tracked.properties.intersects(&traced.catalog().must));
    for &step in &steps {
        match traced.site(step.inst).op() {
            Op::Call(_) => {
                remarks.extend(of_call(traced, step));
                remarks.extend(of_outputs(traced, step).filter(|_| !makes_resource));
            }
            Op::ReturnStatement { .. } => remarks.extend(of_exit(traced, step)),
            Op::Copy { .. } => {
                let text = "A struct may be copied while it is unset, so only a use of its members can give a finding.";
                remarks.push(Remark::new(text, vec![traced.note(step.inst, "it is copied as a whole here")]));
            }
            _ => {}
        }
    }
    for &event in &events {
        remarks.extend(of_use(traced, event));
        remarks.extend(of_callers_resource(traced, event));
        remarks.extend(of_release(traced, event));
    }
    for tracked in resources_in(traced, &steps).iter().filter(|used| made.iter().all(|made| made.vertex != used.vertex))
    {
        remarks.extend(fate::explain(traced, tracked, None));
    }
    // Several events of one instruction lead back to the same places.
    let mut told: Vec<Vec<Note>> = Vec::new();
    remarks
        .retain(|it| it.notes.is_empty() || (!told.contains(&it.notes)).then(|| told.push(it.notes.clone())).is_some());
    // Most lines read some input or buffer, so this is told only for want of anything else.
    if remarks.is_empty() && !traced.run.analysis.findings.iter().any(|finding| line.is_part_of(finding)) {
        remarks.extend(steps.iter().flat_map(|&step| of_contents(traced, step, &events)).take(MOST_VALUES));
        let text = "No rule follows a value that this line makes or uses. Try the line where the value comes from.";
        remarks.extend(remarks.is_empty().then(|| Remark::new(text, Vec::new())));
    }
    remarks
}

fn unreached<'r>(traced: &mut Traced<'r>, inst: u32) -> Remark {
    let only_way = |site: Site<'r>| if let [way] = site.ways_here()[..] { Some(way) } else { None };
    let branches = std::iter::successors(only_way(traced.site(inst)), |&(site, _)| only_way(site));
    for (branch, outcome) in branches.take(FARTHEST_TEST) {
        let Some(step) = traced.steps_of(branch.index).next() else { continue };
        let (&Op::Branch { condition, .. }, Outcome::Holds(holds)) = (branch.op(), outcome) else { break };
        let Some(condition) = traced.value(condition, step) else { break };
        let needed = if holds { condition } else { traced.graph.values.terms.not(condition) };
        let Some(mut notes) = conflict(traced, &[Need::Given(needed), Need::Reaches(step.guard, step.moment - 1)])
        else {
            break;
        };
        let last = needed_way(branch, holds);
        notes.push(Note { text: format!("it needs {}", last.text), ..last });
        return Remark::new("No path reaches this line: the way to it is impossible.", notes);
    }
    let text = "No path reaches this line: a call before it never returns, or a test before it has only one outcome.";
    Remark::new(text, Vec::new())
}

/// The sources that the line makes, each once though a loop repeats it.
fn made_here(traced: &mut Traced, insts: &[u32], steps: &[TraceStep], events: &[u32]) -> Vec<Tracked> {
    let mut made: Vec<Tracked> = events.iter().filter_map(|&event| traced.tracked_at(event)).collect();
    for result in steps.iter().filter_map(|step| step.result) {
        for vertex in traced.ways_into(result).into_keys() {
            let natural = traced.tracked(vertex).into_iter().filter(|tracked| tracked.moment == 0);
            made.extend(natural.filter(|tracked| tracked.inst.is_some_and(|inst| insts.contains(&inst))));
        }
    }
    // What a callee allocates for itself, and keeps, is no concern of this line's.
    let is_result = |vertex| steps.iter().filter_map(|step| step.result).any(|result| traced.carries(result, vertex));
    made.retain(|tracked| !traced.graph.is_always_kept(tracked.vertex) || is_result(tracked.vertex));
    let mut seen = Vec::new();
    made.retain(|tracked| {
        let key = (tracked.inst, traced.graph.values.trail(tracked.vertex).to_vec(), tracked.kind);
        (!seen.contains(&key)).then(|| seen.push(key)).is_some()
    });
    made
}

/// The resources that these steps pass on, as against only read from.
fn resources_in(traced: &mut Traced, steps: &[TraceStep]) -> Vec<Tracked> {
    let mut variables = Vec::new();
    for &step in steps {
        let op = traced.site(step.inst).op();
        if matches!(op, Op::Load { .. } | Op::Offset { .. }) {
            continue;
        }
        op.visit_operands(|operand| {
            variables.extend(
                traced.value(operand, step).iter().flat_map(|&value| leaves(&traced.graph.values.terms, value)),
            );
        });
    }
    variables.sort_unstable();
    variables.dedup();
    let must = &traced.catalog().must;
    let tracked = variables.into_iter().rev().flat_map(|variable| traced.tracked(variable));
    tracked.filter(|tracked| tracked.properties.intersects(must)).take(MOST_VALUES).collect()
}

/// Where a source of `never` rules goes from here.
fn onward(traced: &mut Traced, tracked: &Tracked) -> Vec<Remark> {
    let (wanted, callees) = (tracked.properties.and(&traced.catalog().never), traced.callees.clone());
    let subject = uses::subject(traced, tracked);
    let may_fail = wanted.and(&traced.catalog().constraints.need_zero);
    let is_resource = tracked.properties.intersects(&traced.catalog().must);
    if is_resource && let Some(notes) = origin::of_infallible(traced, tracked.vertex, 0) {
        return vec![Remark::new(format!("{subject} is taken never to be null."), notes)];
    }
    let wanted = if is_resource { may_fail } else { wanted };
    let mut hits = traced.hits_after(&callees, tracked.vertex, &wanted);
    hits.retain(|hit| hit.time.moment > tracked.moment);
    hits.sort_by_key(|hit| hit.event(&traced.graph).is_nonzero);
    let untested = hits.iter().take_while(|hit| !hit.event(&traced.graph).is_nonzero).count();
    let mut remarks: Vec<Remark> = Vec::new();
    for hit in hits.iter().take(untested.clamp(1, MOST_VALUES)) {
        remarks.extend(uses::of_sink(traced, tracked, hit));
    }
    let is_told = tracked.kind == SourceKind::Tested || !is_resource && uses::is_reported(traced, [tracked.inst, None]);
    if hits.is_empty() && !wanted.is_empty() && !is_told {
        let notes = uses::in_callees(traced, tracked.vertex, &wanted, 0);
        let use_ = if is_resource { "use that needs it not to be null" } else { "use that a rule forbids" };
        // Most callees set something to zero.
        let is_from_call = tracked.inst.is_some_and(|inst| traced.site(inst).call().is_some());
        if notes.is_empty() && is_from_call && tracked.kind == SourceKind::Constant(0) {
            return remarks;
        }
        remarks.push(Remark::new(format!("{subject} reaches no {use_} in this function."), notes));
    }
    remarks
}

/// The resources that are not released when the function leaves by this statement.
fn of_exit(traced: &mut Traced, step: TraceStep) -> Vec<Remark> {
    let mut resources = traced.resources();
    resources.retain(|resource| resource.moment <= step.moment);
    resources
        .iter()
        .filter_map(|resource| fate::explain(traced, resource, Some(step.inst)))
        .take(2 * MOST_VALUES)
        .collect()
}
