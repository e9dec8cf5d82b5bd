//! Tests that list the values of a field, and probably list them all.

use super::Case;
use crate::judge::prover::{Prover, UNKNOWN};
use catapult_graph::{Event, Role, Test};
use catapult_solver::{Comparison, Node, Term};
use catapult_spec::Use;

/// That each `switch` without a default takes one of its cases.
pub fn in_listed_cases(prover: &mut Prover) -> Term {
    let arms: Vec<Test> =
        prover.graph.tests.iter().copied().filter(|test| test.switched.is_some() && test.falls_through).collect();
    arms.chunk_by(|first, second| first.moment == second.moment).fold(Term::TRUE, |all, arms| {
        let skipped = prover.not(prover.graph.control(arms[0].guard));
        let listed = arms.iter().fold(skipped, |any, arm| prover.or(any, arm.condition));
        prover.all(&[all, listed])
    })
}

/// Whether the outcome is the missing default of a `switch`, or the end of a chain of `else if`s.
pub fn is_unlisted_case(case: &Case, outcome: Term, test: Test) -> bool {
    let (prover, model) = (&*case.prover, &case.witness.model);
    let terms = prover.terms();
    let excluded_from = |literal: Term| {
        let Node::Not(atom) = terms.node(literal) else { return None };
        let Node::Compare(Comparison::Eq, left, right) = terms.node(atom) else { return None };
        terms.as_const(right).map(|_| left).or(terms.as_const(left).map(|_| right))
    };
    let tests = prover.graph.tests.iter();
    // A search of a table repeats one test for each of its entries.
    let is_search = case.callers.is_used
        && prover.has(outcome, UNKNOWN)
        && tests.clone().filter(|other| other.inst == test.inst && other.moment < test.moment).count() > 1;
    if !test.falls_through && !is_search {
        return false;
    }
    if test.switched.is_some() {
        return !tests.filter(|arm| arm.moment == test.moment).any(|arm| prover.holds(model, arm.condition));
    }
    let Some(value) = excluded_from(outcome) else { return false };
    let mut earlier =
        tests.filter(|other| other.moment < test.moment && prover.graph.leads_to(other.guard, test.guard));
    earlier.any(|other| {
        matches!(terms.node(other.condition), Node::Compare(Comparison::Eq, left, right) if left == value || right == value)
            && other.condition != test.condition
            && !prover.holds(model, other.condition)
    })
}

/// Whether the value that misses the cases is a constant that the program wrote, such as a callee's error code.
pub fn is_written_out(case: &Case, test: Test) -> bool {
    let (graph, model) = (&*case.prover.graph, &case.witness.model);
    let tested = |event: &&Event| event.role == Role::Use(Use::Branch) && event.moment <= test.moment;
    let Some(mut value) = test.switched.or_else(|| graph.events.iter().rfind(tested).map(|event| event.value)) else {
        return false;
    };
    let is_choice = matches!(case.prover.terms().node(value), Node::Ite(..));
    while let Node::Ite(condition, then, otherwise) = case.prover.terms().node(value) {
        value = if case.prover.holds(model, condition) { then } else { otherwise };
    }
    is_choice && case.prover.terms().as_const(value).is_some()
}
