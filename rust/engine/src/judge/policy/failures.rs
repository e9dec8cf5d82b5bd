//! Failures that a function does look for, though a summary has lost how.

use super::{Claim, Evidence, Judge};
use catapult_graph::flag;
use catapult_solver::{Node, Term, Verdict};

/// Larger conditions for getting past a place are left out of the tests that a failure has to pass.
const LARGEST_SURVIVAL: u32 = 48;

impl Judge<'_, '_> {
    /// A failure that the defect needs must not be one that the function looks for on the way. Where
    /// conditions were cut, a summary may wrongly let such a failure pass for a success.
    pub(super) fn gets_past_own_tests(&mut self, claim: &Claim, evidence: &Evidence) -> bool {
        let failures: Vec<Term> =
            evidence.choices.iter().filter(|choice| choice.1.is_none()).map(|choice| choice.0).collect();
        if failures.is_empty() {
            return true;
        }
        let mut branches = Vec::new();
        for guard in claim.steps.iter().filter_map(|step| step.1) {
            let control = self.graph.control(guard);
            self.graph.values.terms.conjuncts(control, &mut branches);
        }
        // A test that ends the program is no branch. It matters where it sees the failure only through a callee's result.
        let terms = &mut self.graph.values.terms;
        let is_tested = |&failure: &Term| {
            let success = terms.not(failure);
            self.graph.tests.iter().any(|test| [failure, success].contains(&test.condition))
        };
        if !failures.iter().all(is_tested) {
            let mut survivals = Vec::new();
            terms.conjuncts(claim.arrives, &mut survivals);
            branches.extend(survivals.into_iter().filter(|&part| terms.size(part) <= LARGEST_SURVIVAL));
        }
        branches.extend(evidence.choices.iter().filter(|choice| choice.1.is_some()).map(|choice| choice.0));
        let mut passed = Term::TRUE;
        for branch in branches {
            let mut is_related = false;
            self.walk(&[branch], 0, |term, _| {
                let positive =
                    |failure: &Term| *failure == term || self.graph.values.terms.node(*failure) == Node::Not(term);
                is_related |= failures.iter().any(positive);
                !is_related
            });
            if is_related && self.has(branch, flag::HIDDEN | flag::STATE) {
                passed = self.graph.values.terms.and(passed, branch);
            }
        }
        let choices = self.choices(passed, claim.end(), &evidence.model, true);
        let mut query: Vec<Term> = choices
            .into_iter()
            .map(|choice| choice.0)
            .filter(|&choice| !self.has(choice, flag::HIDDEN | flag::STATE))
            .collect();
        query.push(self.graph.values.terms.not(passed));
        matches!(self.check(&query), Verdict::Unsat)
    }
}
