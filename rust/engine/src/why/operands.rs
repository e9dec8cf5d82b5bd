//! What is known of the values that a line uses: whether each may be null, unset or released.

use super::traced::Traced;
use super::{MOST_VALUES, Remark, callee, origin, uses};
use crate::properties::Properties;
use catapult_graph::{Provenance, Role, TraceStep, flag, leaves};
use catapult_ir::Op;
use catapult_solver::Term;
use catapult_spec::Origin;

/// The values that may arrive at a sink of `never` rules.
pub fn of_use(traced: &mut Traced, event: u32) -> Vec<Remark> {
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

pub fn not_null(traced: &Traced, name: &str, unknown: Term) -> Remark {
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
pub fn of_release(traced: &mut Traced, event: u32) -> Vec<Remark> {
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

/// Of an input that a call may or may not release, as `realloc` does.
pub fn of_callers_resource(traced: &Traced, event: u32) -> Option<Remark> {
    let (event, values) = (traced.graph.events[event as usize], &traced.graph.values);
    (matches!(event.role, Role::Released(_)) && event.when != Term::TRUE).then_some(())?;
    let is_input = |part: &Term| matches!(values.provenance(*part), Some(Provenance::Input { .. }));
    leaves(&values.terms, event.value).iter().any(is_input).then_some(())?;
    let site = traced.site(event.inst);
    let (name, callee) = (site.name(site.operand(event.subject)?)?, callee::name(site));
    let note = format!("if {callee} does not release it, a leak shows only in a caller that is seen to allocate it");
    Some(Remark::new(format!("What {name} held before belongs to the callers."), vec![traced.note(event.inst, note)]))
}

/// Why the memory that a step reads, or hands to a call, is not reported as unset.
pub fn of_contents(traced: &mut Traced, step: TraceStep, events: &[u32]) -> Vec<Remark> {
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
