//! The aggregate `must`: every run takes a value to a sink, or leaves it with another owner.

use super::flow::{Flow, none_of};
use crate::draft::DraftStep;
use crate::evidence::Reasons;
use crate::judge::claim::{Claim, ClaimStep};
use crate::judge::docket::Docket;
use crate::judge::prover::Prover;
use crate::search::Hit;
use catapult_graph::{Exit, Graph, Trail, flag, leaves};
use catapult_solver::{Comparison, Node, Term};

/// Claims, for each exit in turn, that the value is lost there.
pub fn claim(docket: &mut Docket, flow: &Flow, property: usize) {
    let prover = docket.prover();
    let kept = prover.graph.kept(flow.vertex);
    let trail = flow.source.trail(prover.graph, flow.vertex);
    let Some(&origin) = trail.first().filter(|_| kept != Term::TRUE) else { return };
    let is_release = |hit: &&Hit| hit.properties.contains(property) && hit.time >= flow.source.time;
    let hits: Vec<&Hit> = flow.hits.iter().filter(is_release).collect();
    let releases: Vec<_> = hits.iter().map(|hit| hit.guard(prover.graph)).collect();
    let unreleased = none_of(prover.graph, &hits);
    let is_unowned = prover.not(kept);
    // Whether a callee has handed over a resource may hang on a result that the function tests.
    let is_vague = flow.source.event.is_some_and(|event| prover.graph.is_vague(&prover.graph.events[event as usize]));
    let (granted, needed) = if is_vague { (Term::TRUE, flow.when) } else { (flow.when, Term::TRUE) };
    let fault = prover.all(&[unreleased, is_unowned, needed]);
    let constraint = flow.constraint(prover.graph, property, None);
    let is_unique = differs_from_others(prover, flow.vertex, fault);
    let premise = prover.all(&[granted, constraint, is_unique]);
    let given = prover.all(&[flow.runs, premise]);
    if !may_be_lost(docket, flow, premise, fault) {
        return;
    }
    for exit in exits_after(docket.prover().graph, flow) {
        let graph = &*docket.prover().graph;
        let mut steps = flow.first_steps(graph);
        let step = DraftStep::Lost { at: graph.frame(exit.inst), is_exception: exit.is_exception };
        steps.push(ClaimStep { moment: exit.moment, guard: Some(exit.guard), step });
        let claim = Claim::new(flow.rule_of(property), Trail::from_buf([origin]), steps, exit.taken, fault);
        if docket.decide(Claim { given, premise, releases: releases.clone(), ..claim }) {
            return;
        }
    }
}

/// One query for all exits, which clears most values.
fn may_be_lost(docket: &mut Docket, flow: &Flow, premise: Term, fault: Term) -> bool {
    let forcible = docket.weigher.forcible(fault, docket.weigher.most_trust(Reasons::NONE));
    let made = flow.guard.map_or(Term::TRUE, |guard| docket.prover().graph.control(guard));
    docket.has_deferred |= forcible != fault;
    !docket.is_spent() && docket.prover().model(&[made, premise, forcible]).is_some()
}

fn exits_after(graph: &Graph, flow: &Flow) -> Vec<Exit> {
    let follows = |exit: &&Exit| {
        exit.moment >= flow.source.time.moment
            && flow.guard.is_none_or(|guard| !graph.exclude_each_other(guard, exit.guard))
    };
    graph.exits.iter().filter(follows).copied().collect()
}

/// A resource that has no other owner equals none of the plain values that `fault` compares it with.
fn differs_from_others(prover: &mut Prover, resource: Term, fault: Term) -> Term {
    let (terms, mut others) = (prover.terms(), Vec::new());
    prover.walk(&[fault], flag::POINTER, |term, _| {
        if let Node::Compare(Comparison::Eq, left, right) = terms.node(term) {
            let sides = [left, right].map(|side| leaves(terms, side));
            if let Some(position) = sides.iter().position(|side| side.contains(&resource)) {
                others.extend(sides[1 - position].iter().filter(|&&other| other != resource));
            }
        }
        terms.width(term) == 1
    });
    others.into_iter().fold(Term::TRUE, |all, other| {
        let terms = &mut prover.graph.values.terms;
        let same = if terms.width(other) == terms.width(resource) { terms.eq(resource, other) } else { Term::FALSE };
        let differs = terms.not(same);
        terms.and(all, differs)
    })
}
