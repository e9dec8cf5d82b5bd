//! Choosing what is worth telling of one line: the values that it makes, those that it uses, and those that it loses.

use super::conflict::{Need, conflict, needed_way};
use super::traced::{Traced, Tracked};
use super::{Line, Note, Remark, callee, fate, origin, uses};
use crate::draft::{Outcome, SourceKind};
use crate::properties::Properties;
use crate::render::site::Site;
use catapult_graph::{Provenance, Role, TraceStep, flag, leaves};
use catapult_ir::{Op, Operand, Type};
use catapult_solver::Term;
use catapult_spec::Origin;

/// How many values of one kind are explained, and how many uses of one value.
const MOST_VALUES: usize = 4;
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

/// Why the memory that a step reads, or hands to a call, is not reported as unset.
fn of_contents(traced: &mut Traced, step: TraceStep, events: &[u32]) -> Vec<Remark> {
    let site = traced.site(step.inst);
    if let (Op::Load { .. }, Some(name), Some(value)) = (site.op(), site.text(), step.result)
        && matches!(traced.graph.values.provenance(value), Some(Provenance::Input { .. }))
    {
        let unset = traced.catalog().starting_at(Origin::Uninit);
        let mut uses = traced.events_after(value).into_iter().filter(|event| events.contains(event));
        let why = match uses.find(|&event| traced.sinks_at(event).intersects(unset)) {
            Some(event) => uses::for_callers(traced, value, event, unset),
            None => "it need not be set here, since it is only copied, or has bits masked or set".into(),
        };
        let text = format!("It is up to the callers whether '{name}' is set.");
        return vec![Remark::new(text, vec![traced.note(step.inst, why)])];
    }
    let filled = |argument: &catapult_ir::Argument| {
        let address = traced.value(argument.value, step)?;
        (traced.graph.values.terms.flags(address) & flag::LOCAL != 0).then_some(())?;
        let text = format!("The analysis takes {} to be set.", site.name(argument.value)?);
        Some(Remark::new(text, vec![origin::last_writer(traced, address, step)?]))
    };
    site.call().into_iter().flat_map(|call| &call.args).filter_map(filled).collect()
}

/// Of an input that a call may or may not release, as `realloc` does.
fn of_callers_resource(traced: &Traced, event: u32) -> Option<Remark> {
    let (event, values) = (traced.graph.events[event as usize], &traced.graph.values);
    (matches!(event.role, Role::Released(_)) && event.when != Term::TRUE).then_some(())?;
    let is_input = |part: &Term| matches!(values.provenance(*part), Some(Provenance::Input { .. }));
    leaves(&values.terms, event.value).iter().any(is_input).then_some(())?;
    let site = traced.site(event.inst);
    let (name, callee) = (site.name(site.operand(event.subject)?)?, callee::name(site));
    let note = format!("if {callee} does not release it, a leak shows only in a caller that is seen to allocate it");
    Some(Remark::new(format!("What {name} held before belongs to the callers."), vec![traced.note(event.inst, note)]))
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

/// What a call gives that is not followed, and what it is given that it may do anything with.
fn of_call(traced: &mut Traced, step: TraceStep) -> Vec<Remark> {
    let (site, mut remarks) = (traced.site(step.inst), Vec::new());
    let name = callee::name(site);
    let result = step.result.filter(|_| site.inst().ty == Type::Pointer);
    let results = result.map(|result| leaves(&traced.graph.values.terms, result)).unwrap_or_default();
    for &variable in results.iter().filter(|&&variable| origin::is_unknown(traced, variable)).take(MOST_VALUES) {
        let text = format!("The result of {name} is not known to be an allocation, or to be null.");
        remarks.push(Remark::new(text, origin::of_unknown(traced, variable, 0)));
    }
    let is_made_here = |variable: &Term| {
        origin::is_unknown(traced, *variable)
            && !results.contains(variable)
            && traced.maker(*variable).is_some_and(|maker| maker.moment == step.moment)
    };
    let must = &traced.catalog().must;
    let variables = traced.graph.values.variables().iter().map(|variable| variable.term).filter(is_made_here);
    let released = variables.filter_map(|variable| {
        Some((
            variable,
            traced.events_after(variable).into_iter().find(|&event| traced.sinks_at(event).intersects(must))?,
        ))
    });
    for (variable, event) in released.take(MOST_VALUES) {
        let line = traced.site(traced.graph.events[event as usize].inst).place().line;
        let text = format!("What {name} gives is released on line {line}, but is not known to be an allocation.");
        remarks.push(Remark::new(text, origin::of_unknown(traced, variable, 0)));
    }
    let is_pointer =
        |argument: &catapult_ir::Argument| site.body.type_of(argument.value, site.params()) == Type::Pointer;
    let is_seen = callee::has_model(site) || traced.graph.sites.iter().any(|call| call.inst == step.inst);
    if !is_seen && site.call().is_some_and(|call| call.args.iter().any(is_pointer)) {
        let text = format!("It is not known whether {name} needs, releases or fills what it is given.");
        remarks.push(Remark::new(text, vec![traced.note(step.inst, callee::why_unseen(traced.run, site))]));
        for argument in site.call().into_iter().flat_map(|call| &call.args).filter(|argument| is_pointer(argument)) {
            let (Some(name), Some(value)) = (site.name(argument.value), traced.value(argument.value, step)) else {
                continue;
            };
            let parts = leaves(&traced.graph.values.terms, value).into_iter();
            let unknown = parts.filter(|&part| origin::is_unknown(traced, part)).take(1);
            remarks.extend(unknown.map(|part| not_null(traced, &name.to_string(), part)));
        }
    }
    remarks
}

/// Of a local that a call is handed, if the callee's summary does not say all that it writes.
fn of_outputs(traced: &Traced, step: TraceStep) -> Option<Remark> {
    let (call, site) = (traced.site(step.inst), traced.graph.sites.iter().position(|site| site.inst == step.inst)?);
    traced.graph.has_unknown_writes(site).then_some(())?;
    let is_local = |value: &Operand| matches!(call.definition(*value).map(Site::op), Some(Op::Local { .. }));
    let local = call.name(call.call()?.args.iter().map(|argument| argument.value).find(is_local)?)?;
    let name = callee::name(call);
    let note = traced.note(step.inst, format!("limit: the summary of {name} does not say all that it writes"));
    Some(Remark::new(format!("No allocation that {name} may leave in {local} is followed."), vec![note]))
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

/// The values that may arrive at a sink of `never` rules.
fn of_use(traced: &mut Traced, event: u32) -> Vec<Remark> {
    let (known, callees, catalog) = (traced.graph.events[event as usize], traced.callees.clone(), traced.catalog());
    let wanted = traced.sinks_at(event).and(&catalog.never);
    let mut ways = traced.ways_into(known.value);
    // A test on the way may have ruled a value out already, so that the graph has no edge for it.
    let site = traced.site(known.inst);
    let is_near = |inst: u32| traced.site(inst).place().line == site.place().line;
    let narrowings = traced.trace.narrowings.iter().filter(|each| ways.contains_key(&each.after) && is_near(each.inst));
    let arriving: Vec<Term> = ways.keys().copied().collect();
    for before in narrowings.map(|narrowing| narrowing.before).collect::<Vec<_>>() {
        traced.ways_into(before).into_iter().for_each(|(vertex, when)| _ = ways.entry(vertex).or_insert(when));
    }
    let (mut remarks, mut has_source) = (Vec::new(), false);
    for (vertex, flow) in ways {
        for tracked in traced.tracked(vertex) {
            let properties = tracked.properties.and(&wanted);
            has_source |= properties.intersects(&catalog.constraints.need_zero) && tracked.moment < known.moment;
            for hit in traced.hits(&callees, event, flow, &properties).iter().take(1) {
                let is_other_family = !hit.properties.intersects(&catalog.constraints.need_zero)
                    && tracked.properties.intersects(&catalog.must);
                remarks.extend((!is_other_family).then(|| uses::of_sink(traced, &tracked, hit)).flatten());
            }
        }
    }
    remarks.truncate(MOST_VALUES);
    let may_be_null = if has_source { Properties::default() } else { wanted.and(&catalog.constraints.need_zero) };
    let origins = arriving.into_iter().filter_map(|vertex| of_untracked(traced, vertex, event, &may_be_null));
    remarks.extend(origins.take(MOST_VALUES));
    remarks
}

/// Of a variable that is no source, at a use for which it would matter if it were null or unset.
fn of_untracked(traced: &mut Traced, vertex: Term, event: u32, may_be_null: &Properties) -> Option<Remark> {
    let known = traced.graph.events[event as usize];
    let site = traced.site(known.inst);
    let name = site.operand(known.subject).and_then(|operand| site.name(operand));
    let is_named = name.is_some();
    let name = name.map_or_else(|| "a value that this line uses".into(), |name| name.to_string());
    let may_be_null = Some(may_be_null).filter(|wanted| !wanted.is_empty() && !known.is_nonzero && is_named);
    let wanted = match (traced.graph.values.provenance(vertex)?, may_be_null) {
        (Provenance::Param(_) | Provenance::Input { .. }, Some(wanted)) => wanted,
        _ if !origin::is_unknown(traced, vertex) => return None,
        _ if is_read_from_local(traced, vertex) => {
            let text = format!("The analysis takes {name} to be set, to a value that it does not know.");
            return Some(Remark::new(text, origin::of_unknown(traced, vertex, 0)));
        }
        _ => return may_be_null.map(|_| not_null(traced, &name, vertex)),
    };
    let note = uses::for_callers(traced, vertex, event, wanted);
    Some(Remark::new(
        format!("It is up to the callers whether {name} is null or zero."),
        vec![traced.note(known.inst, note)],
    ))
}

fn not_null(traced: &Traced, name: &str, unknown: Term) -> Remark {
    Remark::new(format!("Nothing shows that {name} can be null or zero."), origin::of_unknown(traced, unknown, 0))
}

/// Whether some load of a local variable's memory gives this unknown.
fn is_read_from_local(traced: &Traced, variable: Term) -> bool {
    traced.trace.steps.iter().filter(|step| step.end > variable).any(|&step| {
        let Op::Load { address, .. } = *traced.site(step.inst).op() else { return false };
        let is_local = |address| traced.graph.values.terms.flags(address) & flag::LOCAL != 0;
        step.result.is_some_and(|result| traced.carries(result, variable))
            && traced.value(address, step).is_some_and(is_local)
    })
}

/// The releases before an event that is a use or another release of the same value.
fn of_release(traced: &mut Traced, event: u32) -> Vec<Remark> {
    let (known, callees) = (traced.graph.events[event as usize], traced.callees.clone());
    let wanted = traced.sinks_at(event).and(&traced.catalog().never_sim);
    let mut remarks = Vec::new();
    let variables =
        if wanted.is_empty() { Default::default() } else { leaves(&traced.graph.values.terms, known.value) };
    for variable in variables.into_iter().take(MOST_VALUES) {
        let hits = traced.hits_after(&callees, variable, &wanted);
        let Some(second) = hits.iter().find(|hit| hit.event == event) else { continue };
        let pairs = hits.iter().rev().filter_map(|first| uses::of_pair(traced, variable, first, second));
        remarks.extend(pairs.take(2));
    }
    remarks
}
