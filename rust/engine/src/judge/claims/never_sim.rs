//! The aggregate `never-sim`: no run may take a value to two sinks.

use super::flow::{Flow, MOST_TRIES, REFUTED_ALONE, Wrongs, any_of, arrival};
use crate::draft::DraftStep;
use crate::evidence::{Reason, Reasons};
use crate::judge::claim::{Claim, ClaimStep};
use crate::judge::docket::Docket;
use crate::judge::doubts;
use crate::judge::prover::{Prover, UNKNOWN};
use crate::properties::Properties;
use crate::search::Hit;
use catapult_graph::{Graph, Guard};
use catapult_solver::Term;

/// How many sinks after the first of a pair are tried.
const MOST_SECONDS: usize = 32;
/// After this many of those are doubted in one pass, the doubt is taken to be about the first sink, and the rest wait.
const MOST_DOUBTS: u32 = 2;

/// The first sink of a pair.
struct First<'f> {
    hit: &'f Hit<'f>,
    /// Those that it is a first sink of.
    properties: Properties,
    guard: Guard,
    alternatives: Vec<&'f Hit<'f>>,
}

/// A sink must not follow another, and only the first one that does is reported.
pub fn claim(docket: &mut Docket, flow: &Flow) {
    let wanted = flow.source.properties.and(&flow.catalog.never_sim);
    let mut tries = std::collections::BTreeMap::new();
    let graph = &*docket.prover().graph;
    let is_second = |hit: &&Hit| hit.properties.and(&wanted).intersects(&flow.matches(graph, hit).later);
    let Some(last) = flow.hits.iter().rfind(is_second) else { return };
    for hit in flow.hits.iter().filter(|hit| hit.time < last.time && hit.properties.intersects(&wanted)) {
        if docket.is_lesser_pass_spent() {
            return;
        }
        let graph = &mut *docket.prover().graph;
        let properties = hit.properties.and(&wanted).and(&flow.matches(graph, hit).sink);
        if properties.is_empty() {
            continue;
        }
        let count = tries.entry(hit.event(graph).inst).or_insert(0);
        *count += 1;
        if *count <= MOST_TRIES
            && hit.time > flow.source.time
            && !hit.inner.is_some_and(|inner| inner.is_overflow || inner.never_returns)
        {
            let guard = guard_of_any_callee(graph, flow, hit, &properties);
            let alternatives = flow.alternatives(graph, hit, &properties, |matches| &matches.sink);
            claim_pairs(docket, flow, &First { hit, properties, guard, alternatives });
        }
    }
}

/// When the hit happens, given that its event runs and has the tracked value, which is not null.
fn when_given_pointer(graph: &mut Graph, hit: &Hit) -> Term {
    let when = hit.when_given_flow(graph);
    let (pointer, values) = (hit.event(graph).value, &mut graph.values);
    if hit.flow == Term::TRUE || when == Term::TRUE || values.terms.width(pointer) > 64 {
        return when;
    }
    let null = values.terms.constant(values.terms.width(pointer), 0);
    let is_null = values.equal(pointer, null);
    let is_valid = values.terms.not(is_null);
    values.terms.given(when, is_valid)
}

/// The guard of `first`, widened by the other functions that its call may reach and that do the same.
fn guard_of_any_callee(graph: &mut Graph, flow: &Flow, first: &Hit, wanted: &Properties) -> Guard {
    let (when, inst) = (when_given_pointer(graph, first), first.event(graph).inst);
    let mut guards = vec![first.guard(graph)];
    for other in flow.hits {
        let event = other.event(graph);
        if event.inst == inst
            && other.flow == first.flow
            && other.properties.and(&flow.matches(graph, other).sink).intersects(wanted)
            && guards.iter().all(|&guard| graph.exclude_each_other(guard, event.guard))
            && when_given_pointer(graph, other) == when
        {
            guards.push(event.guard);
        }
    }
    graph.either(&guards)
}

/// When one of `hits` happens, given that its event runs, and perhaps that it has the tracked value.
fn when_any(graph: &mut Graph, hits: &[&Hit], is_pointer_given: bool) -> Term {
    any_of(graph, hits, |graph, hit| if is_pointer_given { when_given_pointer(graph, hit) } else { hit.when(graph) })
}

/// Whether the current pass has any chance of forcing the first sink.
fn can_force(docket: &mut Docket, first: &First, is_pointer_given: bool) -> bool {
    let prover = docket.prover();
    let when = when_any(prover.graph, &first.alternatives, is_pointer_given);
    let happens = prover.all(&[prover.graph.control(first.guard), when]);
    let can_force = docket.weigher.forcible(happens, docket.weigher.most_trust(Reasons::NONE)) != Term::FALSE;
    docket.has_deferred |= !can_force;
    can_force
}

fn claim_pairs<'f>(docket: &mut Docket, flow: &Flow<'f>, first: &First<'f>) {
    if !can_force(docket, first, true) {
        return;
    }
    let (needs_same_pointer, wanted) = (!can_force(docket, first, false), &first.properties);
    let (mut claims, mut wrongs, mut patience) = (0, Wrongs::NONE, Some(docket.refuted + REFUTED_ALONE));
    let doubted = docket.doubted;
    let mut seconds = flow.hits.iter().filter(|hit| hit.time > first.hit.time && hit.properties.intersects(wanted));
    while let Some(second) = seconds.next() {
        if patience.take_if(|most| docket.refuted >= *most).is_some() {
            let prover = docket.prover();
            let happens = [prover.graph.exact(first.guard), first.hit.when(prover.graph)];
            let happens = prover.all(&happens);
            if flow.rules_out(prover, happens, [second].into_iter().chain(seconds.clone()), wanted) {
                return;
            }
        }
        wrongs.advance(docket.prover(), second.time);
        let graph = &*docket.prover().graph;
        if graph.exclude_each_other(first.hit.guard(graph), second.guard(graph)) || wrongs.earlier == Term::TRUE {
            continue;
        }
        // A pair in one callee was judged there, if its source was known there.
        let is_judged = first.hit.event == second.event && flow.source.event.is_none_or(|event| event == second.event);
        for property in second.properties.and(wanted).and(&flow.matches(graph, second).later).iter() {
            let prover = docket.prover();
            let happens = second.happens(prover.graph);
            wrongs.add(prover, happens);
            let may_differ = needs_same_pointer && first.hit.flow != second.flow;
            let reasons = Reasons::from(doubts::of_pair(prover, first.hit, second))
                .with(may_differ.then_some(Reason::PointersMayDiffer));
            if is_judged || !docket.admits(reasons) {
                continue;
            }
            claim_pair(docket, flow, first, (second, property), reasons, &mut wrongs);
            claims += 1;
            if claims == MOST_SECONDS || docket.doubted - doubted == MOST_DOUBTS || docket.is_spent() {
                return;
            }
        }
    }
}

fn claim_pair<'f>(
    docket: &mut Docket,
    flow: &Flow<'f>,
    first: &First<'f>,
    (second, property): (&'f Hit<'f>, usize),
    reasons: Reasons,
    wrongs: &mut Wrongs,
) {
    let prover = docket.prover();
    let seconds = match first.hit.event == second.event {
        true => vec![second],
        false => flow.alternatives(prover.graph, second, &Properties::one(property), |matches| &matches.later),
    };
    let claim = pair(prover, flow, first, (second, &seconds), property);
    let is_first = wrongs.and_none_earlier(prover, claim.is_first);
    if docket.decide(Claim { is_first, reasons, ..claim }) && seconds.len() > 1 {
        let happens = any_of(docket.prover().graph, &seconds, |graph, hit| hit.happens(graph));
        wrongs.add(docket.prover(), happens);
    }
}

fn pair(prover: &mut Prover, flow: &Flow, first: &First, (second, seconds): (&Hit, &[&Hit]), property: usize) -> Claim {
    let graph = &mut *prover.graph;
    // Which object a pointer names does not matter when both sinks get the same pointer.
    let is_same_pointer = first.hit.flow == second.flow;
    let firsts = if first.hit.event == second.event { &[first.hit][..] } else { &first.alternatives };
    let [first_when, second_when] = [firsts, seconds].map(|hits| when_any(graph, hits, is_same_pointer));
    // The path that is told has to be one of those that lead there.
    let told = [(first.hit, firsts), (second, seconds)]
        .map(|(hit, all)| if all.len() > 1 { when_any(graph, &[hit], is_same_pointer) } else { Term::TRUE });
    let (constraint, clean) =
        (flow.constraint(graph, property, Some(second)), flow.unsanitized(graph, property, second));
    let sink = second.sink(graph);
    let (mut steps, place) = (flow.first_steps(graph), sink.trail.clone());
    let step = DraftStep::Event(first.hit.sink(graph));
    steps.push(ClaimStep { moment: first.hit.time.moment, guard: Some(first.guard), step });
    steps.push(ClaimStep { moment: second.time.moment, guard: Some(second.guard(graph)), step: DraftStep::Sink(sink) });
    let premise = prover.all(&[flow.when, constraint, if is_same_pointer { second.flow } else { Term::TRUE }]);
    let fault = prover.all(&[prover.graph.control(first.guard), first_when, second_when, clean]);
    Claim {
        given: prover.all(&[flow.runs, prover.graph.exact(first.guard), premise]),
        is_first: prover.all(&told),
        premise,
        is_stale: is_same_pointer
            && second.flow == Term::TRUE
            && first.hit.inner.is_some()
            && first.hit.event != second.event,
        is_borrowed: prover.has(flow.vertex, UNKNOWN),
        ..Claim::new(flow.catalog.rule_index(property), place, steps, arrival(prover.graph, second), fault)
    }
}
