//! Tests of the program's state that may be tied together by an invariant.
//!
//! ```c
//! if (job->has_buffer) p = job->buffer;
//! if (job->size > 0) *p = 0;    // Fine if only jobs with a buffer have a size.
//! ```

use super::Case;
use super::cases::{is_unlisted_case, is_written_out};
use crate::draft::DraftStep;
use crate::evidence::Reason;
use crate::judge::claim::outcomes;
use crate::judge::prover::UNKNOWN;
use crate::judge::trust::Trust;
use catapult_graph::{Test, TestKind, TestOf};
use catapult_solver::{Node, Term};

/// One outcome of a test, on which a defect turns.
#[derive(Clone, Copy)]
struct Hinge {
    outcome: Term,
    test: Test,
}

/// The doubt about the defect, if values with the flags `bound` may obey unseen invariants.
pub fn correlation(case: &mut Case, bound: u8) -> Option<Reason> {
    if is_in_null_arm(case) {
        return None;
    }
    if let Some(hinge) = granted_test(case, bound)
        && case.prover.has(hinge.outcome, bound)
        && !is_inevitable_after(case, hinge, bound)
    {
        return Some(Reason::MaybeCorrelated);
    }
    let hinges =
        case.witness.choices.iter().filter_map(|choice| Some(Hinge { outcome: choice.outcome, test: choice.test? }));
    let last =
        hinges.clone().filter(|hinge| case.prover.has(hinge.outcome, bound)).max_by_key(|hinge| hinge.test.moment)?;
    let decisive = hinges.filter(|hinge| case.prover.has(hinge.outcome, UNKNOWN)).count();
    let ends_chain = decisive > 1 && last.test.falls_through && last.test.switched.is_none() && case.callers.is_used;
    if (ends_chain || is_unlisted_case(case, last.outcome, last.test)) && !is_written_out(case, last.test) {
        return Some(Reason::ExhaustiveCases);
    }
    (!is_inevitable_after(case, last, bound)).then_some(Reason::MaybeCorrelated)
}

/// Whether the use stands in the very branch that is there for the null, as in `if (!p || p->bad) { … p->name … }`.
fn is_in_null_arm(case: &mut Case) -> bool {
    let (Some(test), Some(guard)) = (case.claim.null_test, case.claim.guards().next_back()) else { return false };
    let branches = case.prover.conjuncts(&[case.prover.graph.control(guard)]);
    if branches.contains(&test.outcome) {
        return true;
    }
    let mut pending = branches;
    while let Some(condition) = pending.pop() {
        match case.prover.terms().node(condition) {
            _ if condition == test.outcome => {
                return case
                    .prover
                    .graph
                    .tests
                    .iter()
                    .find(|own| own.moment > test.moment)
                    .is_some_and(|own| own.is_in_disjunction);
            }
            Node::Or(left, right) => pending.extend([left, right]),
            _ => {}
        }
    }
    false
}

/// An outcome that the claim takes for granted, and that has to lead to the defect by itself. It is the first test of:
///
/// ```c
/// if (!p) log();  if (s->ready) *p = 0;                    // A null that is tested for, and then used.
/// if (s->owns) free(s->name);  if (s->named) use(s->name); // A release of the caller's member.
/// if (s->large) p = malloc(n);  if (s->owns) free(p);      // An allocation that is released under another test.
/// ```
fn granted_test(case: &mut Case, bound: u8) -> Option<Hinge> {
    let claim = case.claim;
    if !case.callers.is_used {
        return None;
    }
    if let Some(source) = claim.null_test {
        let test = *case.prover.graph.tests.iter().find(|test| test.moment > source.moment)?;
        return Some(Hinge { outcome: source.outcome, test });
    }
    let is_conditionally_owned = skips_release(case, bound);
    let step = claim.steps.iter().find(|step| match step.step {
        DraftStep::Event(_) => claim.is_borrowed,
        DraftStep::Source(..) => is_conditionally_owned,
        _ => false,
    })?;
    let prover = &mut *case.prover;
    let [own, shared] =
        [step.guard?, claim.steps.last()?.guard?].map(|guard| prover.conjuncts(&[prover.graph.control(guard)]));
    let tests: Vec<Test> =
        prover.graph.tests.iter().filter(|test| test.moment < step.moment && is_of_state(test)).copied().collect();
    tests.into_iter().rev().find_map(|test| {
        let outcome = prover.outcome(&case.witness.model, test.condition);
        (own.contains(&outcome) && !shared.contains(&outcome)).then_some(Hinge { outcome, test })
    })
}

/// Whether the path goes past an `if` on the program's state that would have released the resource.
fn skips_release(case: &Case, bound: u8) -> bool {
    let (prover, releases, model) = (&*case.prover, &case.claim.releases, &case.witness.model);
    let graph = &*prover.graph;
    let mut tests = graph.tests.iter().filter(|test| test.falls_through && is_of_state(test) && !releases.is_empty());
    tests.any(|test| {
        prover.has(test.condition, bound)
            && releases.iter().any(|&release| graph.leads_to(test.guard, release) && graph.depends_on(release, test))
            && prover.runs(model, test.guard)
            && !prover.holds(model, test.condition)
    })
}

/// Whether the hinge leads to the defect whatever other tests of bound values say.
fn is_inevitable_after(case: &mut Case, Hinge { outcome, test }: Hinge, bound: u8) -> bool {
    let defect = case.claim.whole_defect(case.prover);
    let is_strict = case.claim.null_test.is_some() || skips_release(case, bound);
    let mut query = vec![case.prover.not(defect), case.prover.graph.exact(test.guard), outcome];
    let choices = case.choices(defect);
    query.extend(outcomes(&choices).filter(|&outcome| !case.prover.has(outcome, bound)));
    let other_arms = choices.iter().filter(|choice| choice.test.is_some_and(|other| other.moment == test.moment));
    query.extend(outcomes(other_arms));
    query.extend(&case.witness.presumed);
    query.push(case.claim.premise);
    // Calls that the path gets past are taken to succeed again. A query is a test of the state like any other,
    // where the claim already rests on one.
    let is_call = |other: Test| {
        other.of != TestOf::Value && (other.of != TestOf::Query || !is_strict) && other.moment != test.moment
    };
    query.extend(outcomes(choices.iter().filter(|choice| choice.test.is_some_and(is_call))));
    // What had to be trusted to force the fault has a doubt of its own.
    if case.trust > Trust::Own {
        query.extend(outcomes(case.witness.choices.iter().filter(|choice| choice.test.is_none())));
    }
    case.prover.refutes(&query)
}

fn is_of_state(test: &Test) -> bool {
    test.kind == TestKind::User && matches!(test.of, TestOf::Value | TestOf::Query)
}
