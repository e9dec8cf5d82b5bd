//! The aggregate `never`: no path may lead from a source to a sink.

use super::flow::{Flow, REFUTED_ALONE, Wrongs, any_of, arrival};
use crate::catalog::is_attacker_controlled;
use crate::draft::{DraftStep, SourceKind};
use crate::evidence::Reason;
use crate::judge::claim::{Claim, ClaimStep, SourceTest};
use crate::judge::docket::Docket;
use crate::judge::doubts;
use crate::judge::prover::{Prover, UNKNOWN};
use crate::properties::Properties;
use crate::search::Hit;
use catapult_graph::{Graph, Role, Shape};
use catapult_ir::{EntityId, Op};
use catapult_solver::Term;
use catapult_spec::Use;

/// A sink for one property.
#[derive(Clone, Copy)]
struct Target<'f> {
    hit: &'f Hit<'f>,
    property: usize,
    constraint: Term,
    /// That no sanitizer came first.
    clean: Term,
}

/// Each sink is a defect, but only the first one on a path is reported.
pub fn claim(docket: &mut Docket, flow: &Flow) {
    let (source, wanted) = (flow.source, flow.source.properties.and(&flow.catalog.never));
    let (mut wrongs, mut patience) = (Wrongs::NONE, Some(docket.refuted + REFUTED_ALONE));
    for (position, hit) in flow.hits.iter().enumerate().filter(|(_, hit)| hit.properties.intersects(&wanted)) {
        if patience.take_if(|most| docket.refuted >= *most).is_some()
            && flow.rules_out(docket.prover(), Term::TRUE, flow.hits[position..].iter(), &wanted)
        {
            return;
        }
        wrongs.advance(docket.prover(), hit.time);
        if wrongs.earlier == Term::TRUE || docket.is_spent() {
            return;
        }
        if !is_intact(docket.prover().graph, flow, hit) {
            continue;
        }
        let follows = hit.time > source.time;
        for property in hit.properties.and(&wanted).and(&flow.matches(docket.prover().graph, hit).sink).iter() {
            let prover = docket.prover();
            let (guard, graph) = (hit.guard(prover.graph), &mut *prover.graph);
            let constraint = flow.constraint(graph, property, Some(hit));
            let (when, clean) = (hit.when(graph), flow.unsanitized(graph, property, hit));
            let wrong = prover.all(&[prover.graph.control(guard), when, constraint, clean]);
            if (follows || source.kind == SourceKind::Tested) && !hit.inner.is_some_and(|inner| inner.is_uncontrolled) {
                wrongs.add(prover, wrong);
            }
            let is_apart = flow.guard.is_some_and(|start| prover.graph.exclude_each_other(start, guard));
            // A path that lies wholly in one callee was judged there.
            let is_judged = source.inner.is_some() && source.time.moment == hit.time.moment;
            if wrong != Term::FALSE && follows && !is_apart && !is_judged {
                claim_target(docket, flow, &Target { hit, property, constraint, clean }, &mut wrongs);
            }
        }
    }
}

fn claim_target<'f>(docket: &mut Docket, flow: &Flow<'f>, target: &Target<'f>, wrongs: &mut Wrongs) {
    let reasons = doubts::of_flow(docket.prover(), flow.brief, flow.source, flow.vertex, target.hit);
    let is_uncontrolled = target.hit.inner.is_some_and(|inner| inner.is_uncontrolled);
    let least_doubts = [Reason::CalleeTest, Reason::ForgottenValue].map(|doubt| is_uncontrolled.then_some(doubt));
    if !least_doubts.into_iter().any(|doubt| docket.admits(reasons.with(doubt))) {
        return;
    }
    let prover = docket.prover();
    // What no caller can control has an unknown in its condition, unless that was too large for the summary.
    let when = target.hit.when(prover.graph);
    let reasons = reasons.with((is_uncontrolled && !prover.has(when, UNKNOWN)).then_some(Reason::ForgottenValue));
    let reasons = reasons.with(is_one_callee_of_several(prover.graph, flow, target).then_some(Reason::MaybeCorrelated));
    let sinks = other_sinks(prover.graph, flow, target);
    let claim = reaches(prover, flow, target, &sinks);
    let is_first = wrongs.and_none_earlier(prover, claim.is_first);
    let claim = super::overrun::complete(prover, flow.vertex, Claim { is_first, reasons, ..claim });
    if docket.decide(claim) && sinks.len() > 1 {
        let prover = docket.prover();
        let happens = any_of(prover.graph, &sinks, |graph, sink| sink.happens(graph));
        let wrong = prover.all(&[happens, target.constraint, target.clean]);
        wrongs.add(prover, wrong);
    }
}

/// Whether the sink is in some of the functions that a field can hold, and not in all. This object may have another.
fn is_one_callee_of_several(graph: &Graph, flow: &Flow, target: &Target) -> bool {
    let inst = target.hit.event(graph).inst;
    let Some(Op::Call(call)) = graph.body().map(|body| &body.insts[inst as usize].op) else { return false };
    let callees = graph.context.few_callees(graph.function, call);
    let has_sink = |&callee: &EntityId| {
        flow.hits.iter().filter(|hit| hit.properties.contains(target.property)).map(|hit| hit.event(graph)).any(
            |event| {
                event.inst == inst
                    && matches!(event.role, Role::Port { site, .. } if graph.sites[site as usize].callee == callee)
            },
        )
    };
    target.hit.inner.is_some() && call.method.is_none() && callees.len() > 1 && !callees.iter().all(has_sink)
}

/// Whether what arrives at a sink is still what made the source one.
fn is_intact(graph: &Graph, flow: &Flow, hit: &Hit) -> bool {
    let is_number = matches!(hit.role(graph), Role::Use(Use::Divisor | Use::ShiftAmount | Use::ArraySize));
    match flow.source.kind {
        SourceKind::Uninit => !hit.shape.is_masked,
        SourceKind::Constant(number) if number != 0 => hit.shape == Shape::SAME,
        _ => !is_number || hit.shape.offset == Some(0),
    }
}

/// The target's hit, and those in other branches of its callee that are wrong for the same values.
fn other_sinks<'f>(graph: &mut Graph, flow: &Flow<'f>, target: &Target<'f>) -> Vec<&'f Hit<'f>> {
    let Target { hit, property, constraint, .. } = *target;
    let mut others = flow.alternatives(graph, hit, &Properties::one(property), |matches| &matches.sink);
    others.retain(|other| {
        is_intact(graph, flow, other)
            && (other.shape == hit.shape || flow.constraint(graph, property, Some(other)) == constraint)
    });
    others
}

/// The claim that the value reaches one of `sinks`, told by the path to the target.
fn reaches(prover: &mut Prover, flow: &Flow, target: &Target, sinks: &[&Hit]) -> Claim {
    let (Target { hit, property, constraint, clean }, source) = (*target, flow.source);
    let own = hit.when(prover.graph);
    let mut value = prover.all(&[flow.when, constraint]);
    let mut way = any_of(prover.graph, sinks, |graph, sink| sink.when(graph));
    let mut told = if way == own { Term::TRUE } else { own };
    let is_about_zero = flow.catalog.constraints.need_zero.contains(property);
    // With `p = wrapper(); *p = 0;`, a failed allocation makes `p` null whichever way the wrapper takes.
    if source.inner.is_some() && is_about_zero {
        let (pointer, values) = (hit.event(prover.graph).value, &mut prover.graph.values);
        let null = values.terms.constant(values.terms.width(flow.vertex), 0);
        if values.terms.width(pointer) == values.terms.width(null) {
            let is_null = values.equal(pointer, null);
            let is_used = any_of(prover.graph, sinks, |graph, sink| sink.when_given_flow(graph));
            (value, way, told) = (constraint, prover.all(&[is_null, is_used]), prover.all(&[flow.when, own]));
        }
    }
    let way = prover.all(&[way, clean]);
    let both = prover.all(&[value, way]);
    let (granted, fault) = match source.kind {
        // Other callers show that the null occurs.
        SourceKind::TestedElsewhere => (value, way),
        _ if is_attacker_controlled(hit.role(prover.graph)) => (both, Term::TRUE),
        _ => (Term::TRUE, both),
    };
    let sink = hit.sink(prover.graph);
    let (mut steps, place) = (flow.first_steps(prover.graph), sink.trail.clone());
    steps.push(ClaimStep {
        moment: hit.time.moment,
        guard: Some(hit.guard(prover.graph)),
        step: DraftStep::Sink(sink),
    });
    let origin = source.trail(prover.graph, flow.vertex);
    let is_null_result = is_about_zero && (origin.len() > 1 || source.event.is_some());
    let has_one_cause = source.kind == SourceKind::Uninit || is_null_result && !source.kind.is_test();
    let test = SourceTest { outcome: flow.when, moment: source.time.moment };
    Claim {
        cause: (has_one_cause && !origin.is_empty()).then_some(origin),
        is_first: told,
        given: prover.all(&[flow.runs, granted]),
        tracked: (constraint != Term::TRUE).then_some(flow.vertex),
        null_test: (source.kind == SourceKind::Tested).then_some(test),
        ..Claim::new(flow.catalog.rule_index(property), place, steps, arrival(prover.graph, hit), fault)
    }
}
