//! What a report tells: one run that has the defect, and the tests on it that matter.

use super::claim::{Claim, Witness, outcomes};
use super::failures::{self, Failures};
use super::prover::Prover;
use crate::draft::{Allocation, Draft, DraftStep, Outcome, SourceKind, Story};
use crate::evidence::Confidence;
use catapult_graph::{Graph, Provenance, Role, Test, TestKind, flag, leaves};
use catapult_ir::{BlockId, Op};
use catapult_solver::{Model, Term};

/// The run enters a block.
struct Visit {
    block: BlockId,
    moment: u32,
}

/// Everything in it is read from one model, so that no two steps contradict each other.
pub fn tell(prover: &mut Prover, claim: &Claim, witness: &Witness) -> Draft {
    if let Some(draft) = claim.in_callee.as_ref().filter(|_| claim.fault_is_callees) {
        return draft.clone();
    }
    let Failures { model, failed, needs_allocation } = failures::fewest(prover, claim, witness);
    let (prover, model) = (&*prover, &model);
    let graph = &*prover.graph;
    let visits = graph.route(|guard| prover.holds(model, guard)).map(|(block, moment)| Visit { block, moment });
    let route: Vec<Visit> = visits.take_while(|visit| visit.moment < claim.end()).collect();

    let own = claim.steps.iter().position(|step| matches!(step.step, DraftStep::Caller(_)));
    let own = &claim.steps[..own.map_or(claim.steps.len(), |caller| caller + 1)];
    let mut steps: Vec<(u32, DraftStep)> = own.iter().map(|step| (step.moment, step.step.clone())).collect();
    let next = steps.get(1).map_or(claim.end(), |step| step.0);
    if let Some((moment, DraftStep::Source(kind, trail))) = steps.first_mut() {
        if let (Some(tracked), SourceKind::Call(number)) = (claim.tracked, &mut *kind) {
            *number = Some(signed_value(prover, model, tracked));
        }
        // A constant is a source by its nature, and so has no moment of its own.
        if let Some(made) = trail.first().filter(|_| *moment == 0) {
            *moment = last_run(graph, &route, made.inst, next);
        }
    }
    for &resource in failed.iter().filter(|&&resource| Some(resource) != claim.tracked) {
        let trail = graph.values.trail(resource);
        let event = graph.events.iter().find(|event| event.value == resource).map(|event| event.moment);
        let moment = event.or_else(|| Some(last_run(graph, &route, trail.first()?.inst, claim.end())));
        steps.extend(moment.map(|moment| (moment, DraftStep::Failure(trail.into()))));
    }

    let seeing_failure = tests_of_failures(prover, claim, model, &failed);
    let allocation = match &claim.in_callee {
        Some(draft) if draft.allocation != Allocation::Succeeds => draft.allocation,
        _ if !needs_allocation => Allocation::Succeeds,
        _ if seeing_failure.len() < failed.len() => Allocation::FailsUntested,
        _ => Allocation::Fails,
    };
    let mut tests: Vec<Test> = witness.choices.iter().filter_map(|choice| choice.test).collect();
    tests.extend(enclosing_tests(prover, claim, model).into_iter().chain(seeing_failure));
    tests.retain(|test| test.moment <= claim.end() && prover.holds(model, graph.exact(test.guard)));
    tests.sort_by_key(|test| test.moment);
    tests.dedup_by_key(|test| test.moment);
    let branch = |test: &Test| DraftStep::Branch { at: graph.frame(test.inst), outcome: outcome(prover, model, test) };
    steps.extend(tests.iter().map(|test| (test.moment, branch(test))));

    let position = |moment: u32| route.partition_point(|visit| visit.moment < moment).saturating_sub(1) as u32;
    let story = Story {
        function: graph.frame(0).function,
        route: route.iter().map(|visit| visit.block).collect(),
        inputs: inputs(prover, model, witness),
        steps: steps.into_iter().map(|(moment, step)| (position(moment), step)).collect(),
        releases: release_calls(graph, claim),
        callee: claim.in_callee.as_ref().map(|draft| Box::new(draft.story.clone())),
    };
    let (rule, place, reasons) = (claim.rule, claim.place.clone(), claim.reasons);
    let extent = claim.extent.map(|extent| extent.map(|term| signed_value(prover, model, term)));
    let extent = extent.or(claim.in_callee.as_ref().and_then(|draft| draft.extent));
    Draft { rule, place, story, allocation, extent, reasons, confidence: Confidence::High }
}

/// The calls that release the leaked resource on some path.
fn release_calls(graph: &Graph, claim: &Claim) -> Vec<u32> {
    let origin = claim.place.first();
    let is_leaked = |&value: &Term| graph.values.trail(value).first() == origin;
    let releases = graph.events.iter().filter(|event| {
        matches!(event.role, Role::Released(_) | Role::Port { .. })
            && Some(event.inst) != origin.map(|call| call.inst)
            && claim.releases.contains(&event.guard)
            && leaves(&graph.values.terms, event.value).iter().any(is_leaked)
    });
    releases.map(|event| event.inst).collect()
}

/// A moment in the block of the instruction, when the route last enters that before `end`.
fn last_run(graph: &Graph, route: &[Visit], inst: u32, end: u32) -> u32 {
    let Some(body) = graph.body() else { return 0 };
    let has_it = |visit: &&Visit| {
        let block = body.blocks[visit.block.0 as usize];
        // The phis at the start of a block take no time.
        let run_before =
            (block.start..inst).filter(|&before| !matches!(body.insts[before as usize].op, Op::Phi { .. }));
        (block.start..block.end).contains(&inst) && visit.moment + run_before.count() as u32 <= end
    };
    route.iter().rfind(has_it).map_or(0, |visit| visit.moment + 1)
}

fn outcome(prover: &Prover, model: &Model, test: &Test) -> Outcome {
    let Some(value) = test.switched else { return Outcome::Holds(prover.holds(model, test.condition)) };
    let mut arms = prover.graph.tests.iter().filter(|arm| arm.moment == test.moment);
    Outcome::Case(arms.any(|arm| prover.holds(model, arm.condition)).then(|| signed_value(prover, model, value)))
}

/// The arguments that the defect needs, where no test of the function's shows as much.
fn inputs(prover: &Prover, model: &Model, witness: &Witness) -> Vec<(u32, i64)> {
    let untold: Vec<Term> = outcomes(witness.choices.iter().filter(|choice| choice.test.is_none())).collect();
    let mut inputs = Vec::new();
    prover.walk(&untold, flag::PARAM, |term, _| {
        if let Some(Provenance::Param(index)) = prover.graph.values.provenance(term) {
            inputs.push((index, signed_value(prover, model, term)));
        }
        true
    });
    inputs.sort_unstable();
    inputs
}

fn signed_value(prover: &Prover, model: &Model, term: Term) -> i64 {
    let terms = prover.terms();
    let unused = if terms.width(term) == 1 { 0 } else { 64 - terms.width(term).min(64) };
    (model.eval(terms, term) << unused) as i64 >> unused
}

/// For each of these failed acquisitions, the first test on the path that depends on it.
fn tests_of_failures(prover: &Prover, claim: &Claim, model: &Model, failed: &[Term]) -> Vec<Test> {
    let is_run =
        |test: &&Test| test.kind != TestKind::Compiler && test.moment <= claim.end() && prover.runs(model, test.guard);
    let first_test = |&resource: &Term| {
        let depends_on_it = |test: &Test| prover.mentions(test.condition, flag::RESOURCE, |term| term == resource);
        prover.graph.tests.iter().filter(is_run).copied().find(depends_on_it)
    };
    failed.iter().filter_map(first_test).collect()
}

/// For each step, the test in whose arm it stands, unless that came before the first step and so has no part in the defect.
fn enclosing_tests(prover: &Prover, claim: &Claim, model: &Model) -> Vec<Test> {
    let graph = &*prover.graph;
    let start = claim.steps.first().map_or(0, |step| step.moment);
    let enclosing = claim.steps.iter().skip(1).filter_map(|step| {
        let guard = step.guard?;
        let is_before = |test: &&Test| {
            test.kind != TestKind::Compiler
                && (start..step.moment).contains(&test.moment)
                && graph.control(test.guard) != graph.control(guard)
                && prover.runs(model, test.guard)
        };
        graph.tests.iter().rev().filter(is_before).find(|test| graph.depends_on(guard, test))
    });
    enclosing.copied().collect()
}
