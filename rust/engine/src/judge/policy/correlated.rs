//! Tests of the program's state that may be tied together by an invariant.

use super::{Claim, EXHAUSTIVE_CASES, Evidence, Judge, MAYBE_CORRELATED};
use crate::draft::DraftStep;
use catapult_graph::{Guard, Test, TestKind, TestOf, flag};
use catapult_solver::{Model, Term, Verdict};

impl Judge<'_, '_> {
    /// The policy that doubts the defect, if values with the flags `bound` may obey unseen invariants.
    pub(super) fn doubt(&mut self, claim: &Claim, evidence: &Evidence, bound: u8) -> Option<&'static str> {
        if let Some(hinge) = self.granted_test(claim, &evidence.model, bound)
            && self.has(hinge.0, bound)
            && !self.is_inevitable_after(claim, evidence, hinge, bound)
        {
            return Some(MAYBE_CORRELATED);
        }
        let tests = evidence.choices.iter().filter(|choice| self.has(choice.0, bound));
        let (outcome, test) =
            tests.filter_map(|choice| Some((choice.0, choice.1?))).max_by_key(|(_, test)| test.moment)?;
        let decisive = evidence
            .choices
            .iter()
            .filter(|choice| choice.1.is_some() && self.has(choice.0, flag::HIDDEN | flag::STATE))
            .count();
        let ends_chain = decisive > 1 && test.falls_through && test.switched.is_none() && self.standing.is_used;
        if ends_chain || self.is_unlisted_case(outcome, test, &evidence.model) {
            return Some(EXHAUSTIVE_CASES);
        }
        (!self.is_inevitable_after(claim, evidence, (outcome, test), bound)).then_some(MAYBE_CORRELATED)
    }

    /// An outcome that the claim takes for granted, and that has to be enough by itself: the test for a null
    /// that is then used, that for releasing one member of the caller's, or that for acquiring what is released
    /// under another test.
    fn granted_test(&mut self, claim: &Claim, model: &Model, bound: u8) -> Option<(Term, Test)> {
        if !self.standing.is_used {
            return None;
        }
        if let Some((outcome, moment)) = claim.null_test {
            return Some((outcome, *self.graph.tests.iter().find(|test| test.moment > moment)?));
        }
        let is_conditionally_owned = self.skips_release(claim, model, bound);
        let step = claim.steps.iter().find(|step| match step.2 {
            DraftStep::Event(_) => claim.is_borrowed,
            DraftStep::Source(..) => is_conditionally_owned,
            _ => false,
        })?;
        let [own, shared] = [step.1?, claim.steps.last()?.1?].map(|guard| self.branches_to(guard));
        let tests: Vec<Test> =
            self.graph.tests.iter().filter(|test| test.moment < step.0 && is_of_state(test)).copied().collect();
        tests.iter().rev().find_map(|test| {
            let other = self.other_outcome(test, model);
            let outcome = self.graph.values.terms.not(other);
            (own.contains(&outcome) && !shared.contains(&outcome)).then_some((outcome, *test))
        })
    }

    fn branches_to(&mut self, guard: Guard) -> Vec<Term> {
        let (control, mut branches) = (self.graph.control(guard), Vec::new());
        self.graph.values.terms.conjuncts(control, &mut branches);
        branches
    }

    /// Whether the path goes past an `if` on the program's state that would have released the resource.
    fn skips_release(&self, claim: &Claim, model: &Model, bound: u8) -> bool {
        let graph = &*self.graph;
        let mut tests =
            graph.tests.iter().filter(|test| test.falls_through && is_of_state(test) && !claim.releases.is_empty());
        tests.any(|test| {
            self.has(test.condition, bound)
                && claim
                    .releases
                    .iter()
                    .any(|&release| graph.leads_to(test.guard, release) && graph.depends_on(release, test))
                && self.holds(model, graph.control(test.guard))
                && !self.holds(model, test.condition)
        })
    }

    /// Whether this outcome of a test leads to the defect whatever other tests of bound values say.
    fn is_inevitable_after(
        &mut self,
        claim: &Claim,
        evidence: &Evidence,
        (outcome, test): (Term, Test),
        bound: u8,
    ) -> bool {
        let defect = self.whole_defect(claim);
        let is_strict = claim.null_test.is_some() || self.skips_release(claim, &evidence.model, bound);
        let mut query = vec![self.graph.values.terms.not(defect), self.graph.exact(test.guard), outcome];
        let choices = self.choices(defect, claim.end(), &evidence.model, true);
        query.extend(choices.iter().map(|choice| choice.0).filter(|&choice| !self.has(choice, bound)));
        let other_arms = choices.iter().filter(|choice| choice.1.is_some_and(|other| other.moment == test.moment));
        query.extend(other_arms.map(|choice| choice.0));
        query.extend(&evidence.presumed);
        query.push(claim.premise);
        // Calls that the path gets past are taken to succeed again. A query is a test of the state like any other,
        // where the claim already rests on one.
        let calls = choices.iter().filter(|choice| {
            choice.1.is_some_and(|other| {
                other.of != TestOf::Value && (other.of != TestOf::Query || !is_strict) && other.moment != test.moment
            })
        });
        query.extend(calls.map(|choice| choice.0));
        matches!(self.check(&query), Verdict::Unsat)
    }
}

fn is_of_state(test: &Test) -> bool {
    test.kind == TestKind::User && matches!(test.of, TestOf::Value | TestOf::Query)
}
