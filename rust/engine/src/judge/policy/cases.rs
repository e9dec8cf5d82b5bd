//! Tests that list the values of a field, and are taken to list them all.

use super::Judge;
use catapult_graph::{Test, flag};
use catapult_solver::{Comparison, Model, Node, Term};

impl Judge<'_, '_> {
    /// That each `switch` without a default takes one of its cases.
    pub(super) fn in_listed_cases(&mut self) -> Term {
        let arms: Vec<Test> =
            self.graph.tests.iter().copied().filter(|test| test.switched.is_some() && test.falls_through).collect();
        arms.chunk_by(|first, second| first.moment == second.moment).fold(Term::TRUE, |all, arms| {
            let runs = self.graph.control(arms[0].guard);
            let terms = &mut self.graph.values.terms;
            let skipped = terms.not(runs);
            let listed = arms.iter().fold(skipped, |any, arm| terms.or(any, arm.condition));
            terms.and(all, listed)
        })
    }

    /// Whether the outcome is the missing default of a `switch`, or the end of a chain of `else if`s.
    pub(super) fn is_unlisted_case(&self, outcome: Term, test: Test, model: &Model) -> bool {
        let terms = &self.graph.values.terms;
        let excluded_from = |literal: Term| {
            let Node::Not(atom) = terms.node(literal) else { return None };
            let Node::Compare(Comparison::Eq, left, right) = terms.node(atom) else { return None };
            terms.as_const(right).map(|_| left).or(terms.as_const(left).map(|_| right))
        };
        let tests = self.graph.tests.iter();
        // A search of a table repeats one test for each of its entries.
        let is_search = self.standing.is_used
            && self.has(outcome, flag::STATE | flag::HIDDEN)
            && tests.clone().filter(|other| other.inst == test.inst && other.moment < test.moment).count() > 1;
        if !test.falls_through && !is_search {
            return false;
        }
        if test.switched.is_some() {
            return !tests.filter(|arm| arm.moment == test.moment).any(|arm| self.holds(model, arm.condition));
        }
        let Some(value) = excluded_from(outcome) else { return false };
        let mut earlier =
            tests.filter(|other| other.moment < test.moment && self.graph.leads_to(other.guard, test.guard));
        earlier.any(|other| {
            matches!(terms.node(other.condition), Node::Compare(Comparison::Eq, left, right) if left == value || right == value)
                && other.condition != test.condition
                && !self.holds(model, other.condition)
        })
    }
}
