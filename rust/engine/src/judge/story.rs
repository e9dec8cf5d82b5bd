//! The steps of a report: the path, the branches that matter on it, and the values that take it.

use super::claim::{Claim, ClaimStep, Witness};
use super::prover::Prover;
use crate::draft::{Draft, DraftStep, Outcome, SourceKind};
use crate::evidence::Confidence;
use catapult_graph::{Provenance, Test, TestKind, flag};
use catapult_solver::{Model, Term};

/// How many acquisitions on a path are tried for whether they have to fail.
const MOST_ACQUISITIONS: usize = 24;

pub fn tell(prover: &mut Prover, claim: &Claim, witness: &Witness) -> Draft {
    if let Some(draft) = &claim.told {
        return draft.clone();
    }
    let (model, failures) = fewest_failures(prover, claim, witness);
    let model = &model;
    let mut tests: Vec<Test> = witness.choices.iter().filter_map(|choice| choice.test).collect();
    tests.extend(tests_leading_to_steps(prover, claim, model));
    tests.sort_by_key(|test| (test.moment, !prover.holds(model, test.condition)));
    tests.dedup_by_key(|test| test.moment);

    let mut steps: Vec<(u32, DraftStep)> = claim.steps.iter().map(|step| (step.moment, step.step.clone())).collect();
    if let (Some(tracked), Some((_, DraftStep::Source(SourceKind::Call(number), _)))) =
        (claim.tracked, steps.first_mut())
    {
        *number = Some(signed_value(prover, model, tracked));
    }
    for resource in failures {
        let mut events = prover.graph.events.iter().filter(|event| event.value == resource);
        let step = DraftStep::Failure(prover.graph.values.trail(resource).into());
        steps.extend(events.next().map(|event| (event.moment, step)));
    }
    for test in &tests {
        let outcome = match test.switched {
            Some(value) => {
                let arms = prover.graph.tests.iter().filter(|arm| arm.moment == test.moment);
                Outcome::Case(
                    arms.clone()
                        .any(|arm| prover.holds(model, arm.condition))
                        .then(|| signed_value(prover, model, value)),
                )
            }
            None => Outcome::Holds(prover.holds(model, test.condition)),
        };
        steps.push((test.moment, DraftStep::Branch { at: prover.graph.frame(test.inst), outcome }));
    }
    steps.sort_by_key(|(moment, step)| (*moment, !matches!(step, DraftStep::Failure(_))));

    let conditions: Vec<Term> =
        tests.iter().map(|test| test.condition).chain(witness.choices.iter().map(|choice| choice.outcome)).collect();
    let mut inputs = Vec::new();
    prover.walk(&conditions, flag::PARAM, |term, _| {
        if let Some(Provenance::Param(index)) = prover.graph.values.provenance(term) {
            inputs.push((index, signed_value(prover, model, term)));
        }
        true
    });
    inputs.sort_unstable();
    let inputs = (!inputs.is_empty()).then(|| DraftStep::Inputs(prover.graph.frame(0).function, inputs));
    Draft {
        rule: claim.rule,
        place: claim.place.clone(),
        reasons: claim.reasons,
        confidence: Confidence::High,
        steps: inputs.into_iter().chain(steps.into_iter().map(|step| step.1)).collect(),
    }
}

/// A model of the defect in which few acquisitions fail, and those that do, apart from the tracked one.
fn fewest_failures(prover: &mut Prover, claim: &Claim, witness: &Witness) -> (Model, Vec<Term>) {
    let mut needed = [&[claim.fault], &witness.granted[..], &witness.presumed].concat();
    needed.extend(witness.choices.iter().map(|choice| choice.outcome));
    let mut resources = Vec::new();
    prover.walk(&needed, flag::RESOURCE, |term, _| {
        let is_other = prover.graph.values.variable(term).is_some() && Some(term) != claim.tracked;
        resources.extend(is_other.then_some(term));
        true
    });
    resources.sort_unstable();
    let successes: Vec<(Term, Term)> =
        resources.into_iter().map(|resource| (resource, prover.graph.values.is_acquired(resource))).collect();
    let all: Vec<Term> = needed.iter().copied().chain(successes.iter().map(|success| success.1)).collect();
    if successes.iter().all(|success| prover.holds(&witness.model, success.1)) {
        return (witness.model.clone(), Vec::new());
    } else if let Some(model) = prover.model(&all) {
        return (model, Vec::new());
    }
    let (mut model, mut failures) = (witness.model.clone(), Vec::new());
    for (resource, succeeds) in successes.into_iter().take(MOST_ACQUISITIONS) {
        needed.push(succeeds);
        match prover.holds(&model, succeeds).then(|| model.clone()).or_else(|| prover.model(&needed)) {
            Some(better) => model = better,
            None => failures.extend(needed.pop().map(|_| resource)),
        }
    }
    (model, failures)
}

fn signed_value(prover: &Prover, model: &Model, term: Term) -> i64 {
    let terms = &prover.graph.values.terms;
    let unused = if terms.width(term) == 1 { 0 } else { 64 - terms.width(term).min(64) };
    (model.eval(terms, term) << unused) as i64 >> unused
}

/// For each step, the test of the user's whose arm it stands in, or else, where
/// several ways meet, the last one on the path before they do.
fn tests_leading_to_steps(prover: &Prover, claim: &Claim, model: &Model) -> Vec<Test> {
    let (graph, mut found) = (&*prover.graph, Vec::new());
    for ClaimStep { moment, guard, .. } in claim.steps.iter().filter(|step| !matches!(step.step, DraftStep::Source(..)))
    {
        let Some(guard) = *guard else { continue };
        let is_before = |test: &&Test| {
            test.kind != TestKind::Compiler
                && test.moment < *moment
                && graph.control(test.guard) != graph.control(guard)
                && (test.switched.is_none() || prover.holds(model, test.condition))
        };
        let mut before = graph.tests.iter().rev().filter(is_before);
        let own = before.clone().find(|test| graph.depends_on(guard, test) && graph.leads_to(test.guard, guard));
        let is_last =
            |test: &&Test| !graph.leads_to(guard, test.guard) && prover.holds(model, graph.control(test.guard));
        found.extend(own.or_else(|| before.find(is_last).filter(|_| graph.control(guard) != Term::TRUE)));
    }
    found
}
